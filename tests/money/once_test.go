package money_test

import (
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestARepeatChangesNothing(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes, account := []*server.Server{s, s.Another(t)}, s.Account(t, nil)
		key, record := s.Key(t, account, JSON{"costLimit": "5"}), JSON{"id": "call-1"}
		grant := func(s *server.Server, amount int) server.Reply {
			return s.Do(t, server.Request{
				Method: http.MethodPost, Path: "/v1/accounts/" + account.Text("id") + "/credit", Token: server.Admin,
				Body: JSON{"amount": amount}, Header: map[string]string{"Idempotency-Key": "payment-1"},
			})
		}
		statuses := testrig.Parallel(2, func(i int) string { return spend(t, nodes[i], key, "1", record).Text("status") })
		require.ElementsMatch(t, []string{"recorded", "duplicate"}, statuses)
		grant(s, 10).Expect(t, http.StatusOK)

		s = s.Restart(t)
		spend(t, s, key, "1", record).Has(t, JSON{"status": "duplicate", "cost": "1"})
		spend(t, s, key, "2", record).Has(t, JSON{"status": "rejected"})
		books(t, s, key, "1", "0", "4")
		grant(s, 10).Expect(t, http.StatusOK)
		grant(s, 99).Expect(t, http.StatusConflict).Has(t, JSON{"code": "IDEMPOTENCY_CONFLICT"})
		s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 10})
	})
}

func TestARetryAfterAFailedAppendIsCharged(t *testing.T) {
	// The database refuses new events and still serves reads, so the failure comes after the decision.
	run := func(t *testing.T, s *server.Server, log *sqldb.DB, refuse, accept string) {
		defer log.Close()
		alter := func(statement string) {
			require.NoError(t, log.Write(t.Context(), func(tx *sqldb.Tx) error { return tx.Exec(statement) }))
		}
		key := s.Key(t, nil, JSON{"costLimit": "5"})
		record := JSON{"id": "call-1", "keyId": key["id"], "cost": "1", "holdId": hold(t, s, key, "2")["holdId"]}
		alter(refuse)
		s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": []JSON{record}}).Expect(t, http.StatusServiceUnavailable)
		alter(accept)
		books(t, s, key, "0", "2", "3")
		for _, status := range []string{"recorded", "duplicate"} {
			s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": []JSON{record}}).Expect(t, http.StatusOK).List("results")[0].Has(t, JSON{"status": status})
		}
		books(t, s, key, "1", "0", "4")
	}
	t.Run("sqlite", func(t *testing.T) {
		s := server.Start(t, server.SQLite(t))
		log, err := sqldb.OpenSQLite(t.Context(), filepath.Join(s.Storage.Data, "events.db"), sqldb.Synced)
		require.NoError(t, err)
		run(t, s, log, `CREATE TRIGGER refuse BEFORE INSERT ON log_events BEGIN SELECT RAISE(ABORT, 'the disk is full'); END`, `DROP TRIGGER refuse`)
	})
	t.Run("postgres", func(t *testing.T) {
		s := server.Start(t, server.Postgres(t))
		log, err := sqldb.OpenPostgres(t.Context(), s.Storage.DB, sqldb.Maintaining)
		require.NoError(t, err)
		run(t, s, log, `ALTER TABLE log_events ADD CONSTRAINT refuse CHECK (false) NOT VALID`, `ALTER TABLE log_events DROP CONSTRAINT refuse`)
	})
}
