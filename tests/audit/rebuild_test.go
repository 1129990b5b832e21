package audit_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"keyledger/internal/testrig/server"
)

func TestTheReadModelsComeBackWhenTheirFileIsGone(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	id := populate(t, s).Text("id")
	grant := func(s *server.Server) {
		s.Do(t, server.Request{
			Method: http.MethodPost, Path: "/v1/accounts/" + id + "/credit", Token: server.Admin, Body: JSON{"amount": 5}, Header: map[string]string{"Idempotency-Key": "once"},
		}).Expect(t, http.StatusOK)
	}
	grant(s)
	settle(t, s)
	s.Stop()
	var incremental map[string][]string
	t.Run("before", func(t *testing.T) { incremental = dump(t, database(t, s.Storage, "views.db")) })
	require.NoError(t, os.Remove(filepath.Join(s.Storage.Data, "views.db")))

	require.Contains(t, run(t, s.Storage, "rebuild").Succeeds(t), "every table was written afresh")
	require.Equal(t, incremental, dump(t, database(t, s.Storage, "views.db")))
	s = s.Another(t)
	grant(s)
	s.Get(t, "/v1/accounts/"+id).Has(t, JSON{"credit": 918275})
}

func TestUnderLoadARebuildLosesNothingAndNoReadSeesItHalfDone(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		const credit, quota = 1_000_000, 25
		populate(t, s)
		account := s.Account(t, JSON{"credit": credit})
		path, key, limited := "/v1/accounts/"+account.Text("id"), s.Key(t, account, nil), s.Key(t, nil, JSON{"monthlyQuota": quota})
		figure := func(object JSON, name string) int64 {
			number, err := strconv.ParseInt(object.Text(name), 10, 64)
			require.NoError(t, err)
			return number
		}
		var admitted, withinQuota atomic.Int64
		round := func() {
			verify := server.Request{
				Method: http.MethodPost, Path: "/v1/verify", Token: server.Gateway,
				Body: JSON{"key": key["key"], "credits": 1}, Header: map[string]string{"Idempotency-Key": server.Unique()},
			}
			first := s.Do(t, verify).Expect(t, http.StatusOK).Has(t, JSON{"valid": true})
			acknowledged := admitted.Add(1)
			s.Do(t, verify).Expect(t, http.StatusOK).Has(t, first)
			if s.Verify(t, JSON{"key": limited["key"]})["valid"] == true {
				withinQuota.Add(1)
			}
			seen := s.Get(t, path)
			require.GreaterOrEqual(t, figure(seen, "usedQuota"), acknowledged)
			require.EqualValues(t, credit, figure(seen, "credit")+figure(seen, "usedQuota"), "two tables disagree")
		}
		var stop atomic.Bool
		var load errgroup.Group
		finish := func() { stop.Store(true); _ = load.Wait() }
		defer finish()
		for range 3 {
			load.Go(func() error {
				for !stop.Load() || admitted.Load() <= quota {
					round()
				}
				return nil
			})
		}
		views := database(t, s.Storage, "views.db")
		// The damage is where the load does not read. The last leaves too many rows to put right one by one.
		for _, damage := range []string{`SELECT 1`, `DELETE FROM orders`, `UPDATE meters SET requests = requests + 7 WHERE owner_id = 'ledger'`,
			`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i <= 10000) INSERT INTO meters SELECT 'x' || i, '2026-01-01', 1, '0' FROM n`,
		} {
			execute(t, views, damage)
			run(t, s.Storage, "rebuild").Succeeds(t)
			run(t, s.Storage, "audit", "verify").Succeeds(t)
		}
		finish()
		s.Get(t, path).Has(t, JSON{"usedQuota": admitted.Load(), "credit": credit - admitted.Load()})
		require.EqualValues(t, quota, withinQuota.Load())
	})
}

func TestARebuildThatFailsInItsLastStepChangesNothing(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		populate(t, s)
		s.Stop()
		views := database(t, s.Storage, "views.db")
		incremental := dump(t, views)
		// The two orders have one quantity, so the second cannot be written.
		execute(t, views, `UPDATE accounts SET kind = 'user'; UPDATE checkpoint SET hash = ''; DELETE FROM orders; CREATE UNIQUE INDEX obstacle ON orders (quantity)`)
		damaged := dump(t, views)
		fails(t, run(t, s.Storage, "rebuild"), "write the table orders")
		require.Equal(t, damaged, dump(t, views))

		execute(t, views, `DROP INDEX obstacle`)
		run(t, s.Storage, "rebuild").Succeeds(t)
		require.Equal(t, incremental, dump(t, views))
	})
}
