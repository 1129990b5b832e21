package ledger_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func once(t *testing.T, s *server.Server, path, key string, body JSON) server.Reply {
	return s.Do(t, server.Request{Method: "POST", Path: path, Token: server.Admin, Body: body, Header: map[string]string{"Idempotency-Key": key}})
}

func TestIdempotency(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("a repeated grant gives the first outcome, and another amount is a conflict", func(t *testing.T) {
			account := "/v1/accounts/" + s.Account(t, nil).Text("id")
			for _, reply := range testrig.Parallel(6, func(int) server.Reply { return once(t, s, account+"/credit", "a", JSON{"amount": 7}) }) {
				reply.Expect(t, http.StatusOK).Has(t, JSON{"credit": 7})
			}
			once(t, s, account+"/credit", "b", JSON{"amount": 1}).Expect(t, http.StatusOK)
			once(t, s, account+"/credit", "a", JSON{"amount": 7}).Expect(t, http.StatusOK).Has(t, JSON{"credit": 7, "totalCredit": 7})
			once(t, s, account+"/credit", "a", JSON{"amount": 8}).Expect(t, http.StatusConflict).Has(t, JSON{"code": "IDEMPOTENCY_CONFLICT"})
			once(t, s, account+"/credit", "a", JSON{"amount": 7, "reason": "other"}).Expect(t, http.StatusConflict)
			s.Get(t, account).Has(t, JSON{"credit": 8})
		})

		t.Run("a refused request uses up no key", func(t *testing.T) {
			credit := "/v1/accounts/" + s.Account(t, nil).Text("id") + "/credit"
			once(t, s, credit, "a", JSON{"amount": -1}).Expect(t, http.StatusConflict).Has(t, JSON{"code": "INSUFFICIENT_CREDIT"})
			once(t, s, credit, "a", JSON{"amount": 5}).Expect(t, http.StatusOK).Has(t, JSON{"credit": 5})
		})

		t.Run("a repeated verify is scoped to its key, whose status is checked again", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 2})
			key, other := s.Key(t, account, nil), s.Key(t, account, nil)
			request := JSON{"key": key["key"], "credits": 1, "hold": JSON{"amount": "1"}}
			first := once(t, s, "/v1/verify", "a", request).Expect(t, http.StatusOK).Has(t, JSON{"code": "VALID"})
			once(t, s, "/v1/verify", "a", JSON{"key": other["key"], "credits": 1}).Expect(t, http.StatusOK).Has(t, JSON{"keyId": other["id"]})
			assert.Equal(t, first, once(t, s, "/v1/verify", "a", request).Expect(t, http.StatusOK))
			once(t, s, "/v1/verify", "a", request.With(JSON{"credits": 0})).Expect(t, http.StatusConflict)
			s.Admin(t, "POST", "/v1/keys/"+key.Text("id")+"/disable", nil).Expect(t, http.StatusOK)
			once(t, s, "/v1/verify", "a", request).Expect(t, http.StatusOK).Has(t, JSON{"code": "DISABLED", "holdId": nil})
			s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 0, "usedQuota": 2, "heldCost": "1"})
		})
	})
}

func TestAUsageIDIsChargedOnceForGood(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		record := JSON{"id": "first", "keyId": key["id"], "cost": "2"}
		statuses := testrig.Parallel(8, func(int) string { return s.Usage(t, record).Text("status") })
		assert.Equal(t, map[string]int{"recorded": 1, "duplicate": 7}, testrig.Count(statuses))

		// Enough follows for the first id to be found only through a snapshot's index.
		batch := make([]JSON, 600)
		for i := range batch {
			batch[i] = JSON{"id": fmt.Sprint(i), "keyId": key["id"], "cost": "0.001"}
		}
		for _, want := range []string{"recorded", "duplicate"} {
			for _, result := range s.Admin(t, "POST", "/v1/usage", JSON{"records": batch}).Expect(t, http.StatusOK).List("results") {
				result.Has(t, JSON{"status": want, "cost": "0.001"})
			}
			s = s.Restart(t)
		}
		s.Usage(t, record).Has(t, JSON{"status": "duplicate", "cost": "2"})
		s.Usage(t, record.With(JSON{"cost": "3"})).Has(t, JSON{"status": "rejected"})
		s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "2.6"})
	})
}
