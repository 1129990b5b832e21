package partner_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/httpio"
)

func TestUsage(t *testing.T) {
	inShanghai := func(c *node.Config) { c.Timezone = "Asia/Shanghai" }
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		t.Run("a key with no usage has zeros and empty lists", func(t *testing.T) {
			key := create(t, s, JSON{"name": "idle"})
			require.JSONEq(t, fmt.Sprintf(`{"code": 0, "msg": "success", "data": {"keyId": %q, "keyName": "idle", "totalCost": 0, "totalCostLimit": 0}}`, key["keyId"]),
				call(t, s, "usage", JSON{"key_name": "idle"}).Text)
			require.JSONEq(t, fmt.Sprintf(`{"code": 0, "msg": "success", "data": {"keyId": %q, "keyName": "idle", "period": "last_30_days",
				"totalStats": {"requests": 0, "inputTokens": 0, "outputTokens": 0, "cacheCreateTokens": 0, "cacheReadTokens": 0, "totalTokens": 0, "cost": 0},
				"dailyUsage": [], "modelStats": []}}`, key["keyId"]), call(t, s, "usage-details", JSON{"key_name": "idle"}).Text)
		})

		t.Run("the newest day and the busiest model come first", func(t *testing.T) {
			key := create(t, s, nil)
			counts := JSON{"inputTokens": 1000, "outputTokens": 100, "cacheCreateTokens": 10, "cacheReadTokens": 1}
			for _, used := range [][2]string{{"13", "a"}, {"15", "a"}, {"15", "b"}, {"13", "a"}, {"15", "b"}} {
				s.Usage(t, JSON{"keyId": key["keyId"], "at": "2026-07-" + used[0] + "T04:00:00Z", "model": used[1], "usage": counts, "cost": "0.25"})
			}
			stats := func(n int, more JSON) JSON {
				return more.With(JSON{
					"requests": n, "inputTokens": 1000 * n, "outputTokens": 100 * n, "cacheCreateTokens": 10 * n, "cacheReadTokens": n,
					"totalTokens": 1111 * n, "cost": 0.25 * float64(n),
				})
			}
			a, b := JSON{"model": "a"}, JSON{"model": "b"}
			data(t, call(t, s, "usage-details", JSON{"key_id": key["keyId"]})).Has(t, JSON{
				"totalStats": stats(5, nil),
				"modelStats": []JSON{stats(3, a), stats(2, b)},
				"dailyUsage": []JSON{
					stats(3, JSON{"date": "2026-07-15", "models": []JSON{stats(2, b), stats(1, a)}}),
					stats(2, JSON{"date": "2026-07-13", "models": []JSON{stats(2, a)}}),
				},
			})
		})

		t.Run("costs are summed exactly and rounded last", func(t *testing.T) {
			key := create(t, s, nil)
			for _, model := range []string{"a", "b", "c", "d"} {
				s.Usage(t, JSON{"keyId": key["keyId"], "model": model, "cost": "0.0000004"})
			}
			details := data(t, call(t, s, "usage-details", JSON{"key_id": key["keyId"]}))
			details.List("modelStats")[0].Has(t, JSON{"cost": 0})
			details.Object("totalStats").Has(t, JSON{"cost": json.Number("0.000002")})
			data(t, call(t, s, "usage", JSON{"key_id": key["keyId"]})).Has(t, JSON{"totalCost": json.Number("0.000002")})
		})

		t.Run("the thirty days turn at midnight in the ledger's zone, and the total never does", func(t *testing.T) {
			key := create(t, s, JSON{"totalCostLimit": 50})
			s.Admin(t, http.MethodPatch, "/v1/keys/"+key.Text("keyId"), JSON{"costPeriod": "day"}).Expect(t, http.StatusOK)
			s.Clock.Set(time.Date(2026, 7, 15, 15, 59, 59, 0, time.UTC))
			for at, cost := range map[string]string{"2026-06-15T15:59:59Z": "1", "2026-06-15T16:00:00Z": "2", "2026-07-15T15:59:59Z": "4", "2026-07-15T16:00:00Z": "8"} {
				s.Usage(t, JSON{"keyId": key["keyId"], "at": at, "cost": cost}).Has(t, JSON{"status": "recorded"})
			}
			expect := func(cost int, days ...string) {
				details := data(t, call(t, s, "usage-details", JSON{"key_id": key["keyId"]}))
				details.Object("totalStats").Has(t, JSON{"cost": cost})
				var listed []string
				for _, day := range details.List("dailyUsage") {
					listed = append(listed, day.Text("date"))
				}
				require.Equal(t, days, listed)
				data(t, call(t, s, "usage", JSON{"key_id": key["keyId"]})).Has(t, JSON{"totalCost": 15, "totalCostLimit": 50})
			}
			expect(6, "2026-07-15", "2026-06-16")
			s.Clock.Advance(time.Second)
			expect(12, "2026-07-16", "2026-07-15")
		})
	}, inShanghai)
}

func TestAFailedStoreIsAnInternalErrorThatBurnsNoName(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	create(t, s, JSON{"name": "first"})
	log, err := sqldb.OpenSQLite(t.Context(), filepath.Join(s.Storage.Data, "events.db"), sqldb.Synced)
	require.NoError(t, err)
	defer log.Close()
	rename := func(suffix, newSuffix string) {
		require.NoError(t, log.Write(t.Context(), func(tx *sqldb.Tx) error {
			return tx.Exec("ALTER TABLE log_events" + suffix + " RENAME TO log_events" + newSuffix + "; ALTER TABLE log_head" + suffix + " RENAME TO log_head" + newSuffix)
		}))
	}

	rename("", "_away")
	for _, route := range routes {
		refused(t, call(t, s, route, JSON{"name": "second", "key_name": "first"}), http.StatusInternalServerError, 1003, httpio.Unavailable)
	}
	rename("_away", "")
	create(t, s, JSON{"name": "second"})
}
