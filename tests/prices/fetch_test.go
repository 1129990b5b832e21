package prices_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/formats/litellm"
	"keyledger/internal/testrig/server"
)

func TestOneNodeFetchesDailyAndHourlyAfterARefusalOnAny(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		source := server.NewPriceSource(t, JSON{"first": server.Flat(1e-6)})
		for range 3 {
			s.Another(t, server.FetchesPrices(t, source.URL))
		}
		fetchesNow(t, s)
		s.Get(t, "/v1/prices/status").Has(t, JSON{"source": source.URL, "lastError": nil, "stale": false})
		key := limitedKey(t, s)

		before := len(s.Events(t, ""))
		s.Clock.Advance(24 * time.Hour)
		fetchesNow(t, s)
		added := s.Events(t, "")[before:]
		require.Len(t, added, 1)
		added[0].Has(t, JSON{"type": "PriceSourceNoted", "data": JSON{"source": source.URL}})

		source.Lists(t, JSON{"second": server.Flat(2e-6)})
		s.Clock.Advance(59 * time.Minute)
		refuse(t, s, key, "second")
		shows(t, s, "refusedModels", "1")
		require.EqualValues(t, 2, source.Calls.Load())
		s.Clock.Advance(time.Minute)
		fetchesNow(t, s)
		s.Get(t, "/v1/prices/status").Has(t, JSON{"refusedModels": 0})
		s.Verify(t, JSON{"key": key["key"], "model": "second"}).Has(t, JSON{"code": "VALID"})
		require.EqualValues(t, 3, source.Calls.Load())
	})
}

func TestALeapWaitsThroughABackupUntilItIsAccepted(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	put(t, s, "/v1/prices", JSON{"calm": server.Flat(1e-6), "wild": server.Flat(1e-6)})
	source := server.NewPriceSource(t, JSON{"calm": server.Flat(3e-6), "wild": server.Flat(1e-4)})
	s = s.Restart(t, server.FetchesPrices(t, source.URL))
	shows(t, s, "source", source.URL)
	s.Stop()

	backup, restored := t.TempDir()+"/backup", server.SQLite(t)
	keyledger := func(storage node.Storage, args ...string) {
		server.Run(t, server.Command(t, append(args, server.Flags(storage)...)...)).Succeeds(t)
	}
	keyledger(s.Storage, "audit", "verify")
	keyledger(s.Storage, "backup", backup)
	keyledger(restored, "restore", backup)
	s = server.Start(t, restored)

	million(t, s, "calm", nil).Has(t, JSON{"cost": "3", "warnings": []string{}})
	million(t, s, "wild", nil).Has(t, JSON{"cost": "1", "warnings": []string{
		"A very different price for wild waits to be accepted, so the earlier one was charged.",
	}})
	leap := JSON{"serviceTier": "standard", "from": "0.000001", "to": "0.0001"}
	s.Get(t, "/v1/prices/pending").Has(t, JSON{"items": []JSON{
		{"model": "wild", "changes": []JSON{leap.With(JSON{"rate": "input"}), leap.With(JSON{"rate": "output"})}},
	}})
	s.Get(t, "/v1/overview").Object("prices").Has(t, JSON{"pendingModels": 1})

	const accept = "/v1/prices/pending/accept"
	s.Admin(t, http.MethodPost, accept, JSON{}).Expect(t, http.StatusBadRequest)
	for _, accepted := range []int{1, 0} {
		reply := s.Admin(t, http.MethodPost, accept, JSON{"models": []string{"wild"}})
		reply.Expect(t, http.StatusOK).Has(t, JSON{"accepted": accepted})
	}
	million(t, s, "wild", nil).Has(t, JSON{"cost": "100", "warnings": []string{}})
	require.Empty(t, s.Get(t, "/v1/prices/pending").List("items"))
}

func TestAFailedFetchChangesNothingAndShowsNoSecret(t *testing.T) {
	t.Parallel()
	source := server.NewPriceSource(t, JSON{"m": server.Flat(1e-6)})
	address := strings.Replace(source.URL, "//", "//hidden-user:hidden-word@", 1) + "/hidden-path?token=hidden-query"
	s := server.Start(t, server.SQLite(t), server.FetchesPrices(t, address))
	asOf := shows(t, s, "source", source.URL)["asOf"]
	s.Clock.Advance(time.Minute)
	says := func(text string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }
	}
	for cause, answer := range map[string]http.HandlerFunc{
		"404":                   http.NotFound,
		"a web page":            says("<html>Sign in</html>"),
		"no model with a price": says(`{"message": "slow down"}`),
		"not a price list":      says(`{"m": {"input_cost_per_token": 2e-6`),
		"input_cost_per_token":  says(`{"m": {"input_cost_per_token": 2e-6}, "n": {"input_cost_per_token": "cheap"}}`),
		"at most 16 MiB":        says("{" + strings.Repeat(" ", litellm.MaxBytes) + "}"),
		"EOF":                   func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"Location": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", "/%zz"+r.RequestURI)
			w.WriteHeader(http.StatusFound)
		},
	} {
		source.Answers(answer)
		reply := s.Admin(t, http.MethodPost, "/v1/prices/fetch", nil).Expect(t, http.StatusOK)
		reply.Has(t, JSON{"fetched": false})
		require.Contains(t, reply.Text("error"), cause)
		s.Get(t, "/v1/prices/status").Has(t, JSON{"asOf": asOf, "lastError": reply["error"], "fetchedFrom": source.URL})
		million(t, s, "m", nil).Has(t, JSON{"cost": "1"})
	}
	require.NotContains(t, fmt.Sprint(s.Events(t, ""))+s.Logs(), "hidden")

	// A failure is tried again in an hour, and is no concern once fetching is off.
	source.Answers(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusTeapot) })
	s.Clock.Advance(time.Hour)
	until(t, func() bool { return strings.Contains(s.Get(t, "/v1/prices/status").Text("lastError"), "418") })
	s = s.Restart(t, func(c *node.Config) { c.PriceSource.URL = nil })
	shows(t, s, "lastError", "").Has(t, JSON{"fetchedFrom": nil, "asOf": asOf})
}

func TestASourceThatHangsHoldsUpNothing(t *testing.T) {
	t.Parallel()
	source := server.NewPriceSource(t, nil)
	source.Answers(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	s := server.Start(t, server.SQLite(t), server.FetchesPrices(t, source.URL))
	until(t, func() bool { return source.Calls.Load() == 1 })
	put(t, s, "/v1/prices", JSON{"m": server.Flat(1e-6)})
	million(t, s, "m", nil).Has(t, JSON{"cost": "1"})
	refuse(t, s, limitedKey(t, s), "unknown")
	shows(t, s, "refusedModels", "1").Has(t, JSON{"lastError": nil})
	s.Stop()
	require.NotContains(t, s.Logs(), "could not")
}

func TestTheDefaultListIsFetchedOnlyWhileAnUpstreamIsRemote(t *testing.T) {
	t.Parallel()
	source := server.NewPriceSource(t, JSON{"m": server.Flat(1e-6)})
	asTheDefault := func(c *node.Config) { c.PriceSource.OnlyWithProviders = true }
	s := server.Start(t, server.SQLite(t), server.FetchesPrices(t, source.URL), asTheDefault)
	for i, host := range []string{"127.0.0.1:1", "LocalHost:1", "[::1]:1"} {
		upstream := JSON{"api": "openai", "url": "http://" + host, "credential": "unused"}
		put(t, s, fmt.Sprint("/v1/upstreams/local", i), upstream)
	}
	problem := s.Admin(t, http.MethodPost, "/v1/prices/fetch", nil).Expect(t, http.StatusConflict)
	problem.Has(t, JSON{"code": "FETCHING_OFF"})
	s.Get(t, "/v1/prices/status").Has(t, JSON{"source": "built-in", "fetchedFrom": nil})
	require.Zero(t, source.Calls.Load())

	// It is only stored, and never called.
	put(t, s, "/v1/upstreams/remote", JSON{"api": "openai", "url": "https://provider.invalid", "credential": "unused"})
	shows(t, s, "fetchedFrom", source.URL)
	s.Admin(t, http.MethodDelete, "/v1/upstreams/remote", nil).Expect(t, http.StatusNoContent)
	shows(t, s, "fetchedFrom", "")
}

func TestTheFlagTakesAURLAndDoesNotRepeatABadOne(t *testing.T) {
	t.Parallel()
	const bad = "ftp://user:hidden@127.0.0.1/"
	result := server.Run(t, server.Command(t, "serve", "--listen", "127.0.0.1:0", "--prices-url", bad))
	require.Contains(t, result.Stderr, "--prices-url must be an http or https URL, or off")
	require.NotContains(t, result.Stderr, "hidden")

	source := server.NewPriceSource(t, JSON{"m": server.Flat(1e-6)})
	p := server.Serve(t, "--prices-url", source.URL)
	until(t, func() bool { return p.Get(t, "/v1/prices/status").Text("source") == source.URL })
}

func TestAFetchGoesThroughTheEnvironmentsProxy(t *testing.T) {
	t.Parallel()
	proxy, asked := server.NewPriceSource(t, nil), make(chan string, 1)
	proxy.Answers(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.Method + " " + r.Host
		w.WriteHeader(http.StatusForbidden)
	})
	address := server.FreeAddress(t)
	// Go sends no call for loopback through a proxy. This name cannot exist, and only the proxy hears of it.
	command := server.Command(t, "serve", "--listen", address, "--prices-url", "https://prices.invalid/list.json")
	command.Env = append(command.Env, "HTTPS_PROXY="+proxy.URL, "NO_PROXY=", "no_proxy=")
	server.Spawn(t, address, command).WaitReady(t)
	until(t, func() bool { return len(asked) > 0 })
	require.Equal(t, "CONNECT prices.invalid:443", <-asked)
}
