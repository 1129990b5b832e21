package gateway_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

// webOrigin is the one in the shipped nginx file.
const webOrigin = "https://app.example.com"

func TestAGatewayAnswersAPreflightItself(t *testing.T) {
	for name, start := range gateways {
		t.Run(name, func(t *testing.T) {
			s, api := server.Start(t, server.SQLite(t)), startUpstream(t)
			addEndpoints(t, s)
			key, at := s.Key(t, nil, nil), site{listen: server.FreeAddress(t), keyledger: strings.TrimPrefix(s.URL, "http://"), upstream: api.address, token: server.Gateway}
			const page, asking = "Origin: " + webOrigin, "Access-Control-Request-Method: PUT"
			allowed := func(reply server.Reply) []string { return reply.Header.Values("Access-Control-Allow-Origin") }

			shut := start(t, at).send(t, http.MethodOptions, "/quotes", "", page, asking)
			refused(t, shut, http.StatusUnauthorized, "NOT_FOUND")
			require.Empty(t, allowed(shut), "no page is let in until the operator names it")

			at.listen, at.origin = server.FreeAddress(t), webOrigin
			g := start(t, at)
			preflight := g.send(t, http.MethodOptions, "/quotes", "", page, asking, "Access-Control-Request-Headers: authorization,content-type")
			require.Equal(t, http.StatusNoContent, preflight.Status)
			require.Equal(t, []string{webOrigin}, allowed(preflight))
			require.Equal(t, "PUT", preflight.Header.Get("Access-Control-Allow-Methods"))
			require.Equal(t, "authorization,content-type", preflight.Header.Get("Access-Control-Allow-Headers"))

			for _, reply := range []server.Reply{g.get(t, "/quotes", page, asking), g.send(t, http.MethodOptions, "/quotes", "", page)} {
				refused(t, reply, http.StatusUnauthorized, "NOT_FOUND")
				require.Equal(t, []string{webOrigin}, allowed(reply), "the page can read its refusal")
				require.Contains(t, reply.Header.Get("Access-Control-Expose-Headers"), "Keyledger-Code")
			}
			elsewhere := g.send(t, http.MethodOptions, "/quotes", "", page+".example.org", asking)
			refused(t, elsewhere, http.StatusUnauthorized, "NOT_FOUND")
			require.Empty(t, allowed(elsewhere))
			require.Zero(t, api.calls.Load())

			admitted := g.get(t, "/quotes", page, bearer(key), "Answer-With: any-origin")
			passed(t, admitted)
			require.Equal(t, []string{webOrigin}, allowed(admitted))
			require.Contains(t, admitted.Header.Values("Vary"), "Origin")
			for _, reply := range []server.Reply{admitted, g.get(t, "/other", page, bearer(key))} {
				require.Subset(t, strings.Split(reply.Header.Get("Access-Control-Expose-Headers"), ", "), leftHeaders)
			}
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"usedQuota": 1})
		})
	}
}

func TestTheTraefikExampleSaysNotToTrustForwardedHeaders(t *testing.T) {
	var config struct {
		HTTP struct {
			Middlewares map[string]struct {
				ForwardAuth struct {
					Trust *bool `yaml:"trustForwardHeader"`
				} `yaml:"forwardAuth"`
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(docs.Block(t, "docs/reference/gateways.md", "## Traefik and Envoy", "yaml")), &config))
	require.Equal(t, new(false), config.HTTP.Middlewares["keyledger"].ForwardAuth.Trust)
}
