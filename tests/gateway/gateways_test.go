package gateway_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func bearer(key JSON) string { return "Authorization: Bearer " + key.Text("key") }

// eachGateway runs a test with a ledger and an upstream, and a way to put a gateway in front of them.
func eachGateway(t *testing.T, test func(t *testing.T, s *server.Server, api *upstream, start func(token string) *gateway)) {
	for name, start := range gateways {
		t.Run(name, func(t *testing.T) {
			s, api := server.Start(t, server.SQLite(t)), startUpstream(t)
			addEndpoints(t, s)
			test(t, s, api, func(token string) *gateway {
				return start(t, site{listen: server.FreeAddress(t), keyledger: strings.TrimPrefix(s.URL, "http://"), upstream: api.address, token: token})
			})
		})
	}
}

func TestAGatewayPassesOnWhatIsAdmitted(t *testing.T) {
	eachGateway(t, func(t *testing.T, s *server.Server, _ *upstream, start func(string) *gateway) {
		g := start(server.Gateway)

		t.Run("whole, counted once and without the secret", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			for _, header := range []string{"Authorization: Bearer ", "x-api-key: ", "x-goog-api-key: ", "api-key: "} {
				reply := g.send(t, http.MethodPost, "/quotes/a%20b?depth=1", `{"n":1}`, header+key.Text("key"), "Origin: https://example.com")
				got := passed(t, reply)
				require.Equal(t, []string{http.MethodPost, "/quotes/a%20b?depth=1", `{"n":1}`}, []string{got.Method, got.URI, got.Body})
				require.NotContains(t, reply.Text, key.Text("key"))
				require.NotContains(t, reply.Text, server.Gateway)
			}
			passed(t, g.get(t, "/quotes?key="+key.Text("key")))
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"usedQuota": 5})
		})

		t.Run("with an identity that the customer cannot forge or remove", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			for _, forged := range [][]string{
				{"Keyledger-Key-Id: forged", "keyledger-key-id: forged", "Keyledger-Account-Id: forged", "Keyledger-Code: forged"},
				{"Keyledger_Key_Id: forged", "KEYLEDGER_ACCOUNT_ID: forged"},
				{"Connection: Keyledger-Key-Id, Keyledger-Account-Id, X-Forwarded-Uri, Keyledger-Token"},
			} {
				reply := g.get(t, "/quotes", append(forged, bearer(key))...)
				got := passed(t, reply)
				require.Equal(t, []string{key.Text("id")}, got.Header["Keyledger-Key-Id"], forged)
				require.Equal(t, []string{key.Text("accountId")}, got.Header["Keyledger-Account-Id"], forged)
				require.NotContains(t, reply.Text, "forged")
			}
		})

		t.Run("for a signed caller, once", func(t *testing.T) {
			sign, id := signer(t, s, JSON{"ratePerMinute": 1})
			uri := "/quotes?" + sign()
			require.Equal(t, id, passed(t, g.get(t, uri)).Header.Get("Keyledger-Key-Id"))
			refusedSigner(t, g.get(t, uri), http.StatusUnauthorized, "REPLAYED")
			refusedSigner(t, g.get(t, "/other?"+sign()), http.StatusForbidden, "FORBIDDEN")
			refusedSigner(t, g.get(t, "/quotes/deep?"+sign()), http.StatusPaymentRequired, "INSUFFICIENT_CREDIT")
			refusedSigner(t, g.get(t, "/quotes?"+sign()), http.StatusTooManyRequests, "RATE_LIMITED")
		})

		t.Run("and leaves the upstream's own refusal alone", func(t *testing.T) {
			g.get(t, "/quotes", bearer(s.Key(t, nil, nil)), "Answer-With: 403").Expect(t, http.StatusForbidden).Has(t, JSON{"URI": "/quotes"})
		})
	})
}

func TestAGatewayStopsWhatIsRefused(t *testing.T) {
	eachGateway(t, func(t *testing.T, s *server.Server, api *upstream, start func(string) *gateway) {
		g := start(server.Gateway)
		quotes, slow := s.Key(t, nil, JSON{"permissions": []JSON{{"resource": "quotes"}}}), s.Key(t, nil, JSON{"ratePerMinute": 1})
		s.Verify(t, JSON{"key": slow["key"]}).Has(t, JSON{"valid": true})
		s.Clock.Advance(18 * time.Second)

		unknown := g.get(t, "/quotes/page.html")
		refused(t, unknown, http.StatusUnauthorized, "NOT_FOUND")
		require.Equal(t, []string{"Bearer"}, unknown.Header.Values("WWW-Authenticate"))
		refused(t, g.get(t, "/quotes", bearer(quotes), "X-Api-Key: "+slow.Text("key")), http.StatusUnauthorized, "NOT_FOUND")
		refused(t, g.send(t, http.MethodPost, "/quotes/deep", "{}", bearer(slow)), http.StatusPaymentRequired, "INSUFFICIENT_CREDIT")
		refused(t, g.get(t, "/trades", bearer(quotes), "X-Forwarded-Uri: /quotes"), http.StatusForbidden, "FORBIDDEN")
		limited := g.get(t, "/quotes", bearer(slow), "Keyledger-Style: nginx")
		refused(t, limited, http.StatusTooManyRequests, "RATE_LIMITED")
		require.Equal(t, []string{"42"}, limited.Header["Retry-After"])

		for _, uri := range []string{
			"/quotes/../trades", "/trades/../quotes", "/quotes/%2e%2e/trades", "/quotes/..%2Ftrades", "/quotes/..;/trades", `/quotes/..\trades`,
			"/quotes/%252e%252e/trades", "/quotes//deep", "/quotes/./deep", "/quotes/DEEP", "/quotes/%64eep", "/quotes/deep#", "/quotesx",
		} {
			require.Equal(t, http.StatusForbidden, g.get(t, uri, bearer(quotes)).Status, uri)
		}
		require.Contains(t, []int{http.StatusNotFound, http.StatusForbidden}, g.get(t, "/_keyledger", bearer(quotes)).Status)
		require.Zero(t, api.calls.Load())
		s.Get(t, "/v1/keys/"+quotes.Text("id")).Has(t, JSON{"usedQuota": 0})
	})
}

func TestAGatewayWithNoVerdictLetsNothingThrough(t *testing.T) {
	eachGateway(t, func(t *testing.T, s *server.Server, api *upstream, start func(string) *gateway) {
		key := s.Key(t, nil, nil)
		wrongToken := start("wrong").get(t, "/quotes", bearer(key), "Keyledger-Token: "+server.Gateway)
		require.Contains(t, []int{http.StatusUnauthorized, http.StatusServiceUnavailable}, wrongToken.Status)
		require.Equal(t, "UNAUTHENTICATED", wrongToken.Header.Get("Keyledger-Code"))

		g := start(server.Gateway)
		s.Stop()
		down := g.get(t, "/quotes?key="+key.Text("key"), "X-Api-Key: "+key.Text("key"))
		require.Contains(t, []int{http.StatusBadGateway, http.StatusServiceUnavailable}, down.Status)
		require.Zero(t, api.calls.Load())

		logged := g.process.Logs
		if g.accessLog != "" {
			logged = func() string {
				text, _ := os.ReadFile(g.accessLog)
				return string(text)
			}
		}
		require.Eventually(t, func() bool {
			return strings.Contains(logged(), `"status":502`) || strings.Contains(logged(), `/quotes" 503`)
		}, time.Minute, 10*time.Millisecond)
		require.NotContains(t, logged(), key.Text("key"))
	})
}
