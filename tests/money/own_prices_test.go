package money_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func putOwn(t *testing.T, s *server.Server, changes JSON) JSON {
	t.Helper()
	return s.Admin(t, http.MethodPut, "/v1/prices/own", changes).Expect(t, http.StatusOK)
}

func TestOwnPricesOutlastImportsAndRestarts(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, JSON{"costLimit": "100"})
		s.Usage(t, JSON{"keyId": key["id"], "model": "house-20260101"}).Has(t, JSON{"cost": nil})
		putOwn(t, s, JSON{"gpt-4o": JSON{"input_cost_per_token": 2, "output_cost_per_token": 2}, "house": JSON{"sameAs": "gpt-4o"}}).Has(t, JSON{"models": 2, "removed": 0})
		putPrices(t, s, JSON{"gpt-4o": JSON{"input_cost_per_token": 3, "max_output_tokens": 77}})
		s = s.Restart(t)

		s.Verify(t, JSON{"key": key["key"], "model": "House"}).Has(t, JSON{"code": "VALID"})
		s.Usage(t, JSON{"keyId": key["id"], "model": "house"}).Has(t, JSON{"cost": "2", "pricedAs": "gpt-4o"})
		require.Equal(t, 1, applyPrices(t, s))
		books(t, s, key, "4", "0", "96")
		own := s.Get(t, "/v1/prices/own").List("items")
		require.Len(t, own, 2)
		own[1].Has(t, JSON{"model": "house", "sameAs": "gpt-4o", "own": true, "builtIn": false, "maxOutputTokens": 77})

		s.Admin(t, http.MethodPut, "/v1/prices/own", JSON{"gpt-4o": nil, "annex": JSON{"sameAs": "nothing"}}).Expect(t, http.StatusBadRequest)
		s.Usage(t, JSON{"keyId": key["id"], "model": "house"}).Has(t, JSON{"cost": "2"})
		putOwn(t, s, JSON{"gpt-4o": nil}).Has(t, JSON{"models": 0, "removed": 1})
		s.Usage(t, JSON{"keyId": key["id"], "model": "house"}).Has(t, JSON{"cost": "3"})
		s.Get(t, "/v1/prices?model=grok-4").List("items")[0].Has(t, JSON{"pricedAs": "xai/grok-4", "builtIn": true})
	})
}

func TestOnlyWhatIsSurelyFreePassesASpentLimit(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key, zero := s.Key(t, nil, JSON{"costLimit": "0"}), JSON{"input_cost_per_token": 0, "output_cost_per_token": 0}
	putPrices(t, s, JSON{"ollama/llama": zero, "reranker": zero, "openrouter/openrouter/auto": zero})
	putPrices(t, s, JSON{"reranker": zero.With(JSON{"input_cost_per_query": 0.002})}).Has(t, JSON{"models": 0, "skipped": 1})
	putOwn(t, s, JSON{"ours": zero})
	for model, code := range map[string]string{
		"ollama/llama": "VALID", "OURS": "VALID", "llama": "UNPRICED_MODEL", "reranker": "UNPRICED_MODEL", "openrouter/openrouter/auto": "UNPRICED_MODEL",
	} {
		require.Equal(t, code, s.Verify(t, JSON{"key": key["key"], "model": model}).Text("code"), model)
	}
}

func TestPricesAreImportedFromAURL(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	routes := http.NewServeMux()
	routes.Handle("/moved", http.RedirectHandler("/list.json", http.StatusFound))
	routes.Handle("/loop", http.RedirectHandler("/loop", http.StatusFound))
	routes.HandleFunc("/page", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>") })
	routes.HandleFunc("/huge", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 16<<20+1)) })
	routes.HandleFunc("/list.json", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization")+r.Referer() != "" {
			http.Error(w, "a secret came along", http.StatusBadRequest)
			return
		}
		fmt.Fprint(w, `{"fetched": {"input_cost_per_token": 2}}`)
	})
	host := httptest.NewServer(routes)
	defer host.Close()
	fetch := func(path string) server.Result {
		return server.Run(t, server.Command(t, "prices", "import", host.URL+path+"?token=hush", "--url", s.URL))
	}
	require.JSONEq(t, `{"models": 1, "skipped": 0, "ignored": []}`, fetch("/moved").Succeeds(t))
	s.Usage(t, JSON{"keyId": s.Key(t, nil, nil)["id"], "model": "fetched"}).Has(t, JSON{"cost": "2"})
	for path, cause := range map[string]string{"/gone": "404", "/page": "web page", "/huge": "at most 16 MiB", "/loop": "redirects more than"} {
		failed := fetch(path)
		require.NotZero(t, failed.Code)
		require.Contains(t, failed.Stderr, cause)
		require.NotContains(t, failed.Stderr, "hush")
	}
}
