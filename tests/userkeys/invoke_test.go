package userkeys_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// echo is an upstream that describes the request it got.
func echo(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(JSON{
		"method": r.Method, "uri": r.RequestURI, "body": string(body), "type": r.Header.Get("Content-Type"), "cookie": r.Header.Get("Cookie"),
	})
}

func upstreamAt(t *testing.T, serve http.HandlerFunc) string {
	upstream := httptest.NewServer(serve)
	t.Cleanup(upstream.Close)
	return upstream.URL
}

// endpoint adds an endpoint that costs 2 credits, unless told otherwise, and returns its id.
func endpoint(t *testing.T, s *server.Server, serve http.HandlerFunc, fields JSON) string {
	t.Helper()
	id, upstream := server.Unique(), JSON{"method": "POST", "url": upstreamAt(t, serve) + "/call"}
	operate(t, s, http.MethodPut, "/v1/endpoints/"+id, JSON{"resource": "interfaces", "credits": 2, "upstream": upstream}.With(fields))
	return id
}

func funded(t *testing.T, s *server.Server) user {
	t.Helper()
	u := newUser(t, s)
	operate(t, s, http.MethodPost, u.account()+"/credit", JSON{"amount": 10})
	return u
}

func (u user) has(t *testing.T, credit, requests int) {
	t.Helper()
	u.s.Get(t, u.account()).Has(t, JSON{"credit": credit, "usedQuota": requests, "totalCredit": 10})
}

func TestInvoke(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		var reached atomic.Int64
		paid := endpoint(t, s, func(w http.ResponseWriter, r *http.Request) { reached.Add(1); echo(w, r) }, nil)
		second := s.Another(t)

		t.Run("the upstream gets the parameters and nothing else", func(t *testing.T) {
			u, params := funded(t, s), `{"word": "你好 a&b"}`
			operate(t, s, http.MethodPut, "/v1/endpoints/7", JSON{"resource": "interfaces", "upstream": JSON{"method": "GET", "url": upstreamAt(t, echo) + "/find?v=2"}})
			header := u.cookie.with(headers{"Idempotency-Key": "ignored"})
			for range 2 {
				succeeds(t, invoke(t, s, header, paid, params)).Object("data").
					Has(t, JSON{"method": "POST", "uri": "/call", "body": params, "type": "application/json", "cookie": ""})
			}
			for _, id := range []any{7, "7"} {
				succeeds(t, invoke(t, s, header, id, params)).Object("data").Has(t, JSON{"method": "GET", "uri": "/find?v=2&word=%E4%BD%A0%E5%A5%BD+a%26b", "body": ""})
			}
			u.has(t, 6, 4)
		})

		t.Run("a 4xx is served and charged", func(t *testing.T) {
			u := funded(t, s)
			reply := invoke(t, s, u.cookie, endpoint(t, s, http.NotFound, nil), "")
			succeeds(t, reply).Has(t, JSON{"data": "404 page not found\n"})
			require.Equal(t, "404", reply.Header.Get("Keyledger-Upstream-Status"))
			u.has(t, 8, 1)
		})

		t.Run("a call that is not served is refunded and still counts", func(t *testing.T) {
			u, elsewhere := funded(t, s), upstreamAt(t, func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") })
			for i, serve := range []http.HandlerFunc{
				func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "private trace", http.StatusBadGateway) },
				func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
				func(w http.ResponseWriter, r *http.Request) {
					http.Redirect(w, r, elsewhere, http.StatusTemporaryRedirect)
				},
				func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "10") },
				func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte{0xff}) },
			} {
				id := endpoint(t, s, nil, JSON{"upstream": JSON{"method": "GET", "url": upstreamAt(t, serve) + "?token=private"}})
				invoke(t, s, u.cookie, id, `{"word":"private"}`).Expect(t, http.StatusOK).
					Has(t, JSON{"code": 50000, "data": nil, "message": "the endpoint's upstream failed; no credit was spent"})
				u.has(t, 10, i+1)
				require.Contains(t, s.Logs(), id)
			}
			require.NotContains(t, s.Logs(), "private")
		})

		t.Run("parallel calls on two nodes spend the credit exactly", func(t *testing.T) {
			u, before := funded(t, s), reached.Load()
			codes := testrig.Parallel(12, func(i int) string { return code(t, invoke(t, []*server.Server{s, second}[i%2], u.cookie, paid, "")) })
			require.Equal(t, map[string]int{"0": 5, "50001": 7}, testrig.Count(codes))
			require.EqualValues(t, 5, reached.Load()-before)
			u.has(t, 0, 5)
		})

		t.Run("a refused call costs nothing and goes nowhere", func(t *testing.T) {
			u, before := funded(t, s), reached.Load()
			fails(t, invoke(t, s, u.cookie, nil, ""), 40000, "id is required")
			fails(t, invoke(t, s, u.cookie, true, ""), 40000, "id must be a string or a number")
			fails(t, invoke(t, s, u.cookie, paid, "word=hello"), 40000, "userRequestParams must hold valid JSON")
			fails(t, invoke(t, s, u.cookie, "unknown", ""), 40400, "no endpoint")
			fails(t, invoke(t, s, u.cookie, endpoint(t, s, nil, JSON{"upstream": nil}), ""), 40400, "no endpoint")
			fails(t, invoke(t, s, u.cookie, endpoint(t, s, echo, JSON{"credits": 11}), ""), 50001, "credit")
			// Each limit is checked before the one above it.
			for _, c := range []struct {
				limit   JSON
				code    int
				message string
			}{
				{JSON{"ratePerMinute": 0}, 50001, "too many requests"},
				{JSON{"costLimit": 0}, 50001, "cost limit"},
				{JSON{"monthlyQuota": 0}, 50001, "quota"},
				{JSON{"permissions": []JSON{}}, 40101, "not permitted"},
				{JSON{"expiresAt": s.Clock.Now()}, 40101, "expired"},
			} {
				operate(t, s, http.MethodPatch, u.key(t), c.limit)
				fails(t, invoke(t, s, u.cookie, paid, ""), c.code, c.message)
			}
			require.Equal(t, before, reached.Load())
			u.has(t, 10, 0)
		})

		t.Run("a signature covers the parameters, as they stand or encoded", func(t *testing.T) {
			u, params := funded(t, s), `{"sum": "1+1 = 100%"}`
			pair := u.data(t, "/user/generate/keys")
			for _, body := range []string{params, url.QueryEscape(params), url.PathEscape(params)} {
				succeeds(t, invoke(t, s, sign(s, pair, body), paid, params)).Object("data").Has(t, JSON{"body": params})
			}
			fails(t, invoke(t, s, sign(s, pair, params), paid, "{}"), 40100, "must equal userRequestParams")
			fails(t, invoke(t, s, sign(s, pair, params).with(headers{"body": "{}"}), paid, "{}"), 40100, "signature is not valid")
			u.has(t, 4, 3)
		})

		t.Run("a signature is whole, right, a user's, fresh and good once on all nodes", func(t *testing.T) {
			u, distributor := funded(t, s), s.Account(t, JSON{"kind": "distributor"})
			pair := u.data(t, "/user/generate/keys")
			for _, name := range []string{"accessKey", "nonce", "timestamp", "sign"} {
				fails(t, invoke(t, s, sign(s, pair, "").with(u.cookie).with(headers{name: ""}), paid, ""), 40100, "needs the header "+name)
			}
			for _, id := range []string{paid, "unknown"} {
				fails(t, invoke(t, s, sign(s, pair.With(JSON{"secretKey": "wrong"}), "").with(u.cookie), id, ""), 40100, "signature is not valid")
				fails(t, invoke(t, s, sign(s, JSON{"accessKey": "unknown"}, ""), id, ""), 40100, "access key is not valid")
				fails(t, invoke(t, s, sign(s, distributor, ""), id, ""), 40101, "only a user's key")
			}
			once, late := sign(s, pair, ""), sign(s, pair, "")
			s.Clock.Advance(5 * time.Minute)
			codes := testrig.Parallel(6, func(i int) string { return code(t, invoke(t, []*server.Server{s, second}[i%2], once, paid, "")) })
			require.Equal(t, map[string]int{"0": 1, "40100": 5}, testrig.Count(codes))
			fails(t, invoke(t, s.Another(t), once, paid, ""), 40100, "already been used")
			s.Clock.Advance(time.Second)
			fails(t, invoke(t, s, late, paid, ""), 40100, "timestamp")
			u.has(t, 8, 1)
		})
	})
}
