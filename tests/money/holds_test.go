package money_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestHolds(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes := []*server.Server{s, s.Another(t)}

		t.Run("exactly ten of a hundred fit, over two nodes", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "1"})
			codes := testrig.Parallel(100, func(i int) string { return hold(t, nodes[i%2], key, "0.10").Text("code") })
			require.Equal(t, map[string]int{"VALID": 10, "COST_LIMIT_EXCEEDED": 90}, testrig.Count(codes))
			books(t, s, key, "0", "1", "0")
		})

		t.Run("one that is settled and released at once ends once", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "4"})
			hold(t, s, key, "2")
			held, id := hold(t, s, key, "1"), server.Unique()
			testrig.Parallel(8, func(i int) JSON {
				if i < 4 {
					release(t, nodes[i%2], held)
					return nil
				}
				return spend(t, nodes[i%2], key, "0.3", JSON{"id": id, "holdId": held["holdId"]})
			})
			books(t, nodes[1], key, "0.3", "2", "1.7")
		})

		t.Run("usage after the hold has expired is charged once", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "1"})
			held := hold(t, s, key, "1")
			s.Clock.Advance(10*time.Minute - time.Millisecond)
			books(t, nodes[1], key, "0", "1", "0")
			s.Clock.Advance(time.Millisecond)
			books(t, nodes[1], key, "0", "0", "1")
			hold(t, s, key, "0.5")
			late := JSON{"id": server.Unique(), "holdId": held["holdId"]}
			spend(t, s, key, "0.20", late).Has(t, JSON{"status": "recorded"})
			spend(t, nodes[1], key, "0.20", late).Has(t, JSON{"status": "duplicate"})
			release(t, s, held)
			books(t, s, key, "0.2", "0.5", "0.3")
		})

		t.Run("a call that costs more than its hold is charged in full", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "1"})
			spend(t, s, key, "1.5", JSON{"holdId": hold(t, s, key, "1")["holdId"]})
			books(t, s, key, "1.5", "0", "0")
		})

		t.Run("a repeated verify holds once", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "4"})
			ids := testrig.Parallel(4, func(i int) string {
				return nodes[i%2].Do(t, server.Request{
					Method: http.MethodPost, Path: "/v1/verify", Token: server.Gateway,
					Body: JSON{"key": key["key"], "hold": JSON{"amount": 1}}, Header: map[string]string{"Idempotency-Key": "call-1"},
				}).Expect(t, http.StatusOK).Text("holdId")
			})
			require.Len(t, testrig.Count(ids), 1)
			books(t, s, key, "0", "1", "3")
		})

		t.Run("the account's limit covers all its keys", func(t *testing.T) {
			account := s.Account(t, JSON{"costLimit": "10"})
			first, second := s.Key(t, account, JSON{"costLimit": "8"}), s.Key(t, account, JSON{"costLimit": "8"})
			spend(t, s, first, "8", nil)
			hold(t, s, second, "3").Has(t, JSON{"code": "COST_LIMIT_EXCEEDED", "limitedBy": "account"})
			held := hold(t, s, second, "2").Has(t, JSON{"code": "VALID"})
			spend(t, s, first, "1", JSON{"holdId": held["holdId"]}).Has(t, JSON{"status": "rejected"})
			s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"cost": "8", "heldCost": "2"})
		})
	})
}

func TestAHoldOutlivesACrashAndNotItsTime(t *testing.T) {
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		crashing := server.Serve(t, server.Flags(storage)...)
		leaked, settled := crashing.Key(t, nil, JSON{"costLimit": "4"}), crashing.Key(t, nil, JSON{"costLimit": "4"})
		request := JSON{"hold": JSON{"amount": "1", "ttlSeconds": 3600}}
		crashing.Verify(t, request.With(JSON{"key": leaked["key"]}))
		held := crashing.Verify(t, request.With(JSON{"key": settled["key"]}))
		crashing.Kill()

		s := server.Start(t, storage)
		s.Clock.Set(time.Now())
		books(t, s, leaked, "0", "1", "3")
		spend(t, s, settled, "0.25", JSON{"holdId": held["holdId"]})
		books(t, s, settled, "0.25", "0", "3.75")

		s = s.Restart(t)
		s.Clock.Advance(time.Hour)
		books(t, s, leaked, "0", "0", "4")
		books(t, s, settled, "0.25", "0", "3.75")
		hold(t, s, leaked, "4").Has(t, JSON{"code": "VALID"})
	})
}
