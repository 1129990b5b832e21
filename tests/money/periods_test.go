package money_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

// Midnight in Tokyo is 15:00 UTC.
func inTokyo(config *node.Config) { config.Timezone = "Asia/Tokyo" }

func TestPeriodsTurnInTheLedgersZone(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		t.Run("a daily limit", func(t *testing.T) {
			setClock(t, s, "2026-07-20T14:59:59Z")
			key := s.Key(t, nil, JSON{"costLimit": "1", "costPeriod": "day"})
			spend(t, s, key, "1", nil)
			require.Equal(t, "COST_LIMIT_EXCEEDED", code(t, s, key))
			setClock(t, s, "2026-07-20T15:00:00Z")
			books(t, s, key, "0", "0", "1")
		})

		t.Run("a monthly quota and an account's monthly limit, but not a total one", func(t *testing.T) {
			quota, total := s.Key(t, nil, JSON{"monthlyQuota": 1}), s.Key(t, nil, JSON{"costLimit": "1"})
			monthly := s.Key(t, s.Account(t, JSON{"costLimit": "1", "costPeriod": "month"}), nil)
			require.Equal(t, "VALID", code(t, s, quota))
			spend(t, s, total, "1", nil)
			spend(t, s, monthly, "1", nil)
			codes := func() []string { return []string{code(t, s, quota), code(t, s, monthly), code(t, s, total)} }
			setClock(t, s, "2026-07-31T14:59:59Z")
			require.Equal(t, []string{"QUOTA_EXCEEDED", "COST_LIMIT_EXCEEDED", "COST_LIMIT_EXCEEDED"}, codes())
			setClock(t, s, "2026-07-31T15:00:00Z")
			require.Equal(t, []string{"VALID", "VALID", "COST_LIMIT_EXCEEDED"}, codes())
			s.Get(t, "/v1/accounts/"+monthly.Text("accountId")).Has(t, JSON{"cost": "0"})
		})

		t.Run("usage counts in the period of its own time", func(t *testing.T) {
			setClock(t, s, "2026-08-10T14:58:00Z")
			key := s.Key(t, nil, JSON{"costLimit": "100", "costPeriod": "day"})
			for at, cost := range map[string]string{
				"2026-07-31T14:59:59Z": "1", "2026-07-31T15:00:00Z": "2", "2026-08-09T14:59:59Z": "4", "2026-08-09T15:00:00Z": "8", "2026-08-10T15:00:00Z": "16",
			} {
				spend(t, s, key, cost, JSON{"at": at}).Has(t, JSON{"status": "recorded"})
			}
			books(t, s, key, "8", "0", "92")
			setClock(t, s, "2026-08-10T15:00:00Z")
			books(t, s, key, "16", "0", "84")
			for period, want := range map[string][2]string{"month": {"30", "70"}, "total": {"31", "69"}} {
				s.Admin(t, http.MethodPatch, "/v1/keys/"+key.Text("id"), JSON{"costPeriod": period}).Expect(t, http.StatusOK)
				books(t, s, key, want[0], "0", want[1])
			}
		})

		t.Run("a hold counts in every period that it is open in", func(t *testing.T) {
			setClock(t, s, "2026-08-11T14:59:00Z")
			key := s.Key(t, nil, JSON{"costLimit": "1", "costPeriod": "day"})
			held := hold(t, s, key, "0.75")
			setClock(t, s, "2026-08-11T15:01:00Z")
			books(t, s, key, "0", "0.75", "0.25")
			spend(t, s, key, "0.5", JSON{"holdId": held["holdId"], "at": "2026-08-11T14:59:00Z"})
			books(t, s, key, "0", "0", "1")
		})

		t.Run("a late price charges the day of the usage", func(t *testing.T) {
			setClock(t, s, "2026-08-12T14:00:00Z")
			key := s.Key(t, s.Account(t, JSON{"costPeriod": "month"}), JSON{"costLimit": "1", "costPeriod": "day"})
			s.Usage(t, JSON{"keyId": key["id"], "model": "late"})
			setClock(t, s, "2026-08-12T15:00:00Z")
			putPrices(t, s, JSON{"late": JSON{"input_cost_per_token": 0.5}})
			require.Equal(t, 1, applyPrices(t, s))
			books(t, s, key, "0", "0", "1")
			s.Get(t, "/v1/accounts/"+key.Text("accountId")).Has(t, JSON{"cost": "0.5"})
			s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"day": "2026-08-12", "cost": "0.5"})
		})
	}, inTokyo)
}
