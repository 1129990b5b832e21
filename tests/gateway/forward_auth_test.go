package gateway_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// ask asks about a call as a gateway does. more holds pairs of a header's name and value.
func ask(t testing.TB, s *server.Server, uri string, key JSON, more ...string) server.Reply {
	t.Helper()
	header := map[string]string{"Keyledger-Token": server.Gateway, "X-Forwarded-Uri": uri}
	for i := 0; i < len(more); i += 2 {
		header[more[i]] = more[i+1]
	}
	return s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/forward-auth", Token: key.Text("key"), Header: header})
}

func TestForwardAuth(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("every path passes until an endpoint has one", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			s.Admin(t, http.MethodPut, "/v1/endpoints/pathless", JSON{"credits": 1}).Expect(t, http.StatusOK)
			ask(t, s, "/anything", key).Expect(t, http.StatusOK)
			refused(t, ask(t, s, "/any%2Fthing", key), http.StatusForbidden, "FORBIDDEN")
			addEndpoints(t, s)
			refused(t, ask(t, s, "/anything", key), http.StatusForbidden, "FORBIDDEN")
		})
		addEndpoints(t, s)

		t.Run("only a gateway or an admin may ask", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			refused(t, ask(t, s, "/quotes", JSON{"key": server.Gateway}, "Keyledger-Token", ""), http.StatusUnauthorized, "UNAUTHENTICATED")
			refused(t, ask(t, s, "/quotes", key, "Keyledger-Token", key.Text("key")), http.StatusUnauthorized, "UNAUTHENTICATED")
			refused(t, ask(t, s, "/quotes", key, "Keyledger-Token", server.Auditor), http.StatusForbidden, "WRONG_ROLE")
			ask(t, s, "/quotes", key, "Keyledger-Token", server.Admin).Expect(t, http.StatusOK)
		})

		t.Run("parallel calls take the endpoint's credits, whatever Idempotency-Key says", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 7})
			key := s.Key(t, account, nil)
			statuses := testrig.Parallel(10, func(int) int { return ask(t, s, "/quotes/deep/btc", key, "Idempotency-Key", "same").Status })
			require.Equal(t, map[int]int{http.StatusOK: 3, http.StatusPaymentRequired: 7}, testrig.Count(statuses))
			s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 1, "usedQuota": 3})
		})

		t.Run("a suffix is the URI, under any method and whatever X-Forwarded-Uri says", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"permissions": []JSON{{"resource": "quotes", "actions": []string{"read"}}}})
			for suffix, status := range map[string]int{"/quotes/btc": 200, "/trades": 403, "/": 403, "/quotes/../trades": 403, "/quotes%2Fbtc": 403} {
				for _, method := range []string{http.MethodPost, http.MethodDelete, http.MethodHead, "PROPFIND"} {
					header := map[string]string{"Keyledger-Token": server.Gateway, "X-Forwarded-Uri": "/quotes", "Sec-Fetch-Site": "cross-site"}
					reply := s.Do(t, server.Request{Method: method, Path: "/v1/forward-auth" + suffix + "?key=" + key.Text("key"), Header: header})
					require.Equal(t, status, reply.Status, "%s %s", method, suffix)
				}
			}
		})

		t.Run("the caller is judged before the path, and a refusal counts nothing", func(t *testing.T) {
			key, expired := s.Key(t, nil, nil), s.Key(t, nil, JSON{"expiresAt": s.Clock.Now().Add(time.Second)})
			s.Clock.Advance(time.Second)
			refused(t, ask(t, s, "/other", JSON{"key": "kl_unknown"}), http.StatusUnauthorized, "NOT_FOUND")
			refused(t, ask(t, s, "/other", expired), http.StatusForbidden, "EXPIRED")
			unmatched := ask(t, s, "/other", key)
			refused(t, unmatched, http.StatusForbidden, "FORBIDDEN")
			require.Equal(t, key.Text("id"), unmatched.Header.Get("Keyledger-Key-Id"))
			s.Admin(t, http.MethodPost, "/v1/keys/"+key.Text("id")+"/rotate", nil).Expect(t, http.StatusOK).Has(t, JSON{"usedQuota": 0})
			refused(t, ask(t, s, "/other", key), http.StatusUnauthorized, "NOT_FOUND")
		})

		t.Run("a signature is good once, and for 30 seconds", func(t *testing.T) {
			sign, _ := signer(t, s, nil)
			query := sign()
			refusedSigner(t, ask(t, s, "/other?"+query, nil), http.StatusForbidden, "FORBIDDEN")
			refusedSigner(t, ask(t, s, "/quotes?"+query, s.Key(t, nil, nil)), http.StatusUnauthorized, "NOT_FOUND")
			refusedSigner(t, ask(t, s, "/quotes?"+query+"0", nil), http.StatusUnauthorized, "BAD_SIGNATURE")
			ask(t, s, "/quotes?"+query, nil).Expect(t, http.StatusOK)
			refusedSigner(t, ask(t, s, "/other?"+query, nil), http.StatusUnauthorized, "REPLAYED")
			query = sign()
			s.Clock.Advance(31 * time.Second)
			refusedSigner(t, ask(t, s, "/quotes?"+query, nil), http.StatusUnauthorized, "STALE_TIMESTAMP")
		})

		t.Run("only a key with a range limit needs a readable range", func(t *testing.T) {
			limited, free, now := s.Key(t, nil, JSON{"maxTimeRange": 3600}), s.Key(t, nil, nil), s.Clock.Now().Unix()
			ask(t, s, "/quotes", limited).Expect(t, http.StatusOK)
			ask(t, s, fmt.Sprint("/quotes?start_time=", now-3600), limited).Expect(t, http.StatusOK)
			for _, query := range []string{fmt.Sprint("start_time=", now-3601), fmt.Sprint("end_time=", now), "start_time=yesterday"} {
				refused(t, ask(t, s, "/quotes?"+query, limited), http.StatusForbidden, "TIME_RANGE_EXCEEDED")
				ask(t, s, "/quotes?"+query, free).Expect(t, http.StatusOK)
			}
		})

		t.Run("a spent quota says when the month ends, and nginx is told 403", func(t *testing.T) {
			s.Clock.Set(time.Date(2026, 7, 31, 23, 58, 0, 0, time.UTC))
			key := s.Key(t, nil, JSON{"monthlyQuota": 0})
			refused(t, ask(t, s, "/quotes", key), http.StatusTooManyRequests, "QUOTA_EXCEEDED")
			refused(t, ask(t, s, "/quotes", s.Key(t, nil, JSON{"costLimit": 0})), http.StatusPaymentRequired, "COST_LIMIT_EXCEEDED")
			reply := ask(t, s, "/quotes", key, "Keyledger-Style", "nginx")
			require.Equal(t, http.StatusForbidden, reply.Status)
			require.Equal(t, []string{"429", "120"}, []string{reply.Header.Get("Keyledger-Status"), reply.Header.Get("Retry-After")})
			require.JSONEq(t, reply.Text, reply.Header.Get("Keyledger-Body"))
		})
	})
}

func BenchmarkForwardAuth(b *testing.B) {
	s := server.Start(b, server.SQLite(b))
	addEndpoints(b, s)
	key := s.Key(b, nil, nil)
	b.SetParallelism(32)
	b.ResetTimer()
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			if reply := ask(b, s, "/quotes/btc?depth=1", key); reply.Status != http.StatusOK {
				b.Error(reply.Text)
			}
		}
	})
}
