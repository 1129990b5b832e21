package prices_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// withModels starts a ledger whose upstream lists three models, of which one has a price only under its prefix.
func withModels(t *testing.T) *server.Server {
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"data": [{"id": "gpt-4o"}, {"id": "prefixed"}, {"id": "new"}]}`)
	}))
	t.Cleanup(provider.Close)
	s := server.Start(t, server.SQLite(t))
	upstream := JSON{"api": "openai", "url": provider.URL, "credential": "unused", "pricePrefix": "acme/"}
	put(t, s, "/v1/upstreams/acme", upstream)
	put(t, s, "/v1/prices", JSON{"acme/prefixed": server.Flat(1e-6)})
	return s
}

func TestAModelListShowsOnlyWhatTheKeyCanCall(t *testing.T) {
	t.Parallel()
	s := withModels(t)
	get := func(key JSON, path string) server.Reply {
		return s.Do(t, server.Request{Method: "GET", Path: "/proxy/acme/models" + path, Token: key.Text("key")})
	}
	priced := []JSON{{"id": "gpt-4o"}, {"id": "prefixed"}}
	for _, key := range []JSON{limitedKey(t, s), s.Key(t, s.Account(t, JSON{"funds": "5"}), nil)} {
		get(key, "").Expect(t, http.StatusOK).Has(t, JSON{"data": priced})
		get(key, "/prefixed").Expect(t, http.StatusOK)
		get(key, "/new").Expect(t, http.StatusNotFound)
	}
	unlimited := s.Key(t, nil, nil)
	get(unlimited, "").Expect(t, http.StatusOK).Has(t, JSON{"data": append(priced, JSON{"id": "new"})})
	get(unlimited, "/new").Expect(t, http.StatusOK)
}

func TestAModelThatTheProxyRefusedLeavesTheListWithAPriceUnderItsPrefix(t *testing.T) {
	t.Parallel()
	s := withModels(t)
	key := limitedKey(t, s)
	for _, fields := range []JSON{{"model": "new"}, {"model": "gpt-4o", "models": []string{"fallback"}}} {
		body := JSON{"messages": []JSON{{"role": "user", "content": "Hello"}}}.With(fields)
		request := server.Request{
			Method: "POST", Path: "/proxy/acme/chat/completions", Token: key.Text("key"), Body: body,
		}
		s.Do(t, request).Expect(t, http.StatusForbidden)
	}
	until(t, func() bool { return fmt.Sprint(refusedCalls(t, s)) == "map[fallback:1 new:1]" })
	put(t, s, "/v1/prices", JSON{"acme/new": server.Flat(1e-6)})
	require.Equal(t, map[string]string{"fallback": "1"}, refusedCalls(t, s))
}
