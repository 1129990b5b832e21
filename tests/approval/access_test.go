package approval_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

var routes = []string{"request", "info", "re-gen-sec", "approve", "disable", "enable", "list"}

// anyRoute is a body that every route would take.
func anyRoute(key string) JSON {
	return JSON{"apiKey": key, "name": "Example Ltd", "email": "dev@example.com", "permission": 0, "status": 1, "start": 0, "end": 1 << 32}
}

func TestAccess(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("each route takes only its roles", func(t *testing.T) {
			body := anyRoute(apply(t, s, nil).key)
			for _, route := range routes {
				fails(t, post(t, s, route, "", body), 401, "send a token")
				fails(t, post(t, s, route, "wrong", body), 401, "not valid")
				fails(t, post(t, s, route, server.Auditor, body), 403, "role")
				if reply := post(t, s, route, server.Gateway, body); route == "request" || route == "info" {
					succeeds(t, reply)
				} else {
					fails(t, reply, 403, "role")
				}
				succeeds(t, post(t, s, route, server.Admin, body))
			}
		})

		t.Run("no applicant can see or change another's key, or approve its own", func(t *testing.T) {
			a, other := apply(t, s, nil), apply(t, s, nil)
			before := s.Events(t, "")
			for _, route := range routes {
				if slices.Contains([]string{"info", "re-gen-sec"}, route) {
					fails(t, post(t, s, a.signed(route), "", other.target()), 403, "only for the key that made it")
					fails(t, post(t, s, a.signed(route), "", JSON{"apiKey": "unknown"}), 403, "only for the key that made it")
					continue
				}
				fails(t, post(t, s, a.signed(route), "", anyRoute(other.key)), 401, "send a token")
				fails(t, post(t, s, a.signed(route), "", anyRoute(a.key)), 401, "send a token")
			}
			require.Equal(t, before, s.Events(t, ""))
		})

		t.Run("a signature is whole, right, fresh and good once on all nodes", func(t *testing.T) {
			a, second := apply(t, s, nil), s.Another(t)
			for _, route := range []string{"info", "re-gen-sec"} {
				fails(t, post(t, s, route+"?AccessKeyId="+a.key, "", a.target()), 401, "needs SignatureNonce")
				fails(t, post(t, s, applicant{s: s, key: a.key, secret: "wrong"}.signed(route), "", a.target()), 401, "signature is not valid")
				fails(t, post(t, s, applicant{s: s, key: "unknown"}.signed(route), "", a.target()), 401, "access key is not valid")
				stale := a.signed(route)
				s.Clock.Advance(31 * time.Second)
				fails(t, post(t, s, stale, "", a.target()), 401, "timestamp")

				once := a.signed(route)
				statuses := testrig.Parallel(6, func(i int) int { return post(t, []*server.Server{s, second}[i%2], once, "", a.target()).Status })
				require.Equal(t, map[int]int{200: 1, 401: 5}, testrig.Count(statuses))
			}
		})

		t.Run("only a signature made for renewal renews", func(t *testing.T) {
			a := apply(t, s, nil)
			fails(t, post(t, s, "re-gen-sec"+a.query("data"), "", a.target()), 401, "SignatureNonce must begin with re-gen-sec")
			renewed := a
			renewed.secret = succeeds(t, post(t, s, a.signed("re-gen-sec"), "", a.target())).Object("data").Text("apiSecret")
			require.Equal(t, []string{"BAD_SIGNATURE", "PENDING"}, []string{a.verify(t, ""), renewed.verify(t, "")})
		})

		t.Run("a closed key can see its status and cannot renew", func(t *testing.T) {
			byKey, byAccount := apply(t, s, nil), apply(t, s, nil)
			byKey.admin(t, "disable", nil)
			account, _ := byAccount.paths(t)
			s.Admin(t, http.MethodPost, account+"/disable", nil).Expect(t, http.StatusOK)
			for _, a := range []applicant{byKey, byAccount} {
				fails(t, post(t, s, a.signed("re-gen-sec"), "", a.target()), 403, "disabled")
				succeeds(t, post(t, s, a.signed("info"), "", a.target())).Object("data").Has(t, JSON{"status": -1})
			}
		})

		t.Run("a secret in its grace works but cannot win the key back", func(t *testing.T) {
			a := apply(t, s, nil)
			_, key := a.paths(t)
			s.Admin(t, http.MethodPost, key+"/rotate", JSON{"graceSeconds": 3600}).Expect(t, http.StatusOK)
			succeeds(t, post(t, s, a.signed("info"), "", a.target()))
			fails(t, post(t, s, a.signed("re-gen-sec"), "", a.target()), 401, "newest secret")
		})

		t.Run("only a living applicant's key is found", func(t *testing.T) {
			deleted, erased := apply(t, s, nil), apply(t, s, nil)
			_, key := deleted.paths(t)
			s.Admin(t, http.MethodDelete, key, nil).Expect(t, http.StatusNoContent)
			account, _ := erased.paths(t)
			s.Admin(t, http.MethodPost, account+"/erase", nil).Expect(t, http.StatusOK)
			distributor := s.Account(t, JSON{"kind": "distributor"})
			master := applicant{s: s, key: distributor.Text("accessKey"), secret: distributor.Text("secretKey")}
			for _, route := range []string{"info", "re-gen-sec", "approve", "disable", "enable"} {
				for _, key := range []string{"unknown", deleted.key, erased.key, master.key} {
					fails(t, post(t, s, route, server.Admin, anyRoute(key)), 404, "no such key")
				}
			}
			fails(t, post(t, s, master.signed("info"), "", master.target()), 404, "no such key")
			fails(t, post(t, s, master.signed("re-gen-sec"), "", master.target()), 404, "no such key")
		})
	})
}
