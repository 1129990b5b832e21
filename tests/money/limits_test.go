package money_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestLimits(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes := []*server.Server{s, s.Another(t)}

		t.Run("five a minute passes exactly five at one instant", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"ratePerMinute": 5})
			codes := testrig.Parallel(10, func(i int) string { return code(t, nodes[i%2], key) })
			require.Equal(t, map[string]int{"VALID": 5, "RATE_LIMITED": 5}, testrig.Count(codes))
			s.Clock.Advance(time.Minute - time.Millisecond)
			require.Equal(t, "RATE_LIMITED", code(t, s, key))
			s.Clock.Advance(time.Millisecond)
			require.Equal(t, "VALID", code(t, s, key))
		})

		t.Run("ten dimes are exactly a dollar", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": 1})
			for range 10 {
				require.Equal(t, "VALID", code(t, s, key))
				s.Usage(t, JSON{"keyId": key["id"], "cost": 0.1})
			}
			books(t, s, key, "1", "0", "0")
			require.Equal(t, "COST_LIMIT_EXCEEDED", code(t, s, key))
		})

		t.Run("what is left is not rounded", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": 100})
			spend(t, s, key, "14.28444999", nil)
			books(t, s, key, "14.28444999", "0", "85.71555001")
		})

		t.Run("a refusal and the key's page give the same figures", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 9})
			key := s.Key(t, account, JSON{"costLimit": "2", "monthlyQuota": 10})
			s.Verify(t, JSON{"key": key["key"], "credits": 4, "hold": JSON{"amount": "0.5"}})
			spend(t, s, key, "1.25", nil)
			hold(t, s, key, "0.26").Has(t, JSON{"code": "COST_LIMIT_EXCEEDED", "remaining": JSON{"cost": "0.25", "quota": 9, "credit": 5}})
			nodes[1].Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "1.25", "heldCost": "0.5", "usedQuota": 1})
			nodes[1].Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"cost": "1.25", "heldCost": "0.5", "credit": 5})
		})

		t.Run("a key disabled on another node is refused at once", func(t *testing.T) {
			key := s.Key(t, nil, nil)
			require.Equal(t, "VALID", code(t, s, key))
			nodes[1].Admin(t, http.MethodPost, "/v1/keys/"+key.Text("id")+"/disable", nil).Expect(t, http.StatusOK)
			require.Equal(t, "DISABLED", code(t, s, key))
		})

		t.Run("an old secret passes until its grace ends", func(t *testing.T) {
			old := s.Key(t, nil, nil)
			rotated := s.Admin(t, http.MethodPost, "/v1/keys/"+old.Text("id")+"/rotate", JSON{"graceSeconds": 3600}).Expect(t, http.StatusOK)
			s.Clock.Advance(time.Hour - time.Second)
			require.Equal(t, "VALID", code(t, nodes[1], old))
			s.Clock.Advance(time.Second)
			require.Equal(t, []string{"NOT_FOUND", "VALID"}, []string{code(t, nodes[1], old), code(t, nodes[1], rotated)})
		})
	})
}
