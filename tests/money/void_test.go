package money_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func void(t *testing.T, s *server.Server, body JSON) []JSON {
	t.Helper()
	return s.Admin(t, http.MethodPost, "/v1/usage/void", body).Expect(t, http.StatusOK).List("results")
}

func voidOne(t *testing.T, s *server.Server, key JSON, id string) JSON {
	t.Helper()
	return void(t, s, JSON{"keyId": key["id"], "ids": []string{id}, "reason": "a typing error"})[0]
}

// left returns what the write side says that a key can still spend.
func left(t *testing.T, s *server.Server, key JSON) string {
	t.Helper()
	return s.Verify(t, JSON{"key": key["key"]}).Object("remaining").Text("cost")
}

func TestVoiding(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("happens once on two nodes, and the id stays used", func(t *testing.T) {
			nodes, key := []*server.Server{s, s.Another(t)}, s.Key(t, nil, JSON{"costLimit": "10"})
			spend(t, s, key, "50", JSON{"id": "slip"})
			spend(t, s, key, "1", nil)
			statuses := testrig.Parallel(4, func(i int) string {
				return voidOne(t, nodes[i%2], key, "slip").Has(t, JSON{"cost": "50"}).Text("status")
			})
			require.ElementsMatch(t, []string{"voided", "duplicate", "duplicate", "duplicate"}, statuses)
			spend(t, s, key, "50", JSON{"id": "slip"}).Has(t, JSON{"status": "duplicate"})
			require.Equal(t, "9", left(t, s, key))
			voids := s.Events(t, "type=UsageVoided&account="+key.Text("accountId"))
			require.Len(t, voids, 1)
			require.NotContains(t, fmt.Sprint(s.Events(t, "account="+key.Text("accountId"))), "typing", "the reason is sealed")
		})

		t.Run("keeps a record from being priced later, and takes back a late price", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "10"})
			for _, id := range []string{"before", "after"} {
				s.Usage(t, JSON{"id": id, "keyId": key["id"], "model": "new"})
			}
			voidOne(t, s, key, "before").Has(t, JSON{"status": "voided", "cost": nil})
			putPrices(t, s, JSON{"new": JSON{"input_cost_per_token": 3}})
			require.Equal(t, 1, applyPrices(t, s))
			require.Equal(t, "7", left(t, s, key))
			voidOne(t, s, key, "after").Has(t, JSON{"status": "voided", "cost": "3"})
			require.Zero(t, applyPrices(t, s))
			require.Equal(t, "10", left(t, s, key))
		})

		t.Run("works for a deleted key and an erased account", func(t *testing.T) {
			account := s.Account(t, JSON{"costLimit": "10"})
			deleted, kept := s.Key(t, account, nil), s.Key(t, account, nil)
			spend(t, s, deleted, "4", JSON{"id": "a"})
			spend(t, s, kept, "1", JSON{"id": "b"})
			s.Admin(t, http.MethodDelete, "/v1/keys/"+deleted.Text("id"), nil).Expect(t, http.StatusNoContent)
			voidOne(t, s, deleted, "a").Has(t, JSON{"status": "voided"})
			require.Equal(t, "9", left(t, s, kept))
			erase := func() JSON {
				return s.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/erase", nil).Expect(t, http.StatusOK)
			}
			erase().Has(t, JSON{"cost": "1"})
			voidOne(t, s, kept, "b").Has(t, JSON{"status": "voided"})
			erase().Has(t, JSON{"cost": "0"})
		})
	})
}

func TestAnOldRecordIsVoidedOnItsOwnDay(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	account := s.Account(t, JSON{"costLimit": "1000"})
	key := s.Key(t, account, JSON{"costLimit": "10", "costPeriod": "day"})
	spend(t, s, key, "5", JSON{"id": "old"})
	// Enough days and events pass for the record to leave the meters' periods, and memory.
	for day := range 5 {
		s.Clock.Advance(24 * time.Hour)
		var records []JSON
		for i := range 250 {
			records = append(records, JSON{"id": fmt.Sprint(day, "-", i), "keyId": key["id"], "cost": "0.01"})
		}
		s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK)
	}
	s = s.Restart(t)
	voidOne(t, s, key, "old").Has(t, JSON{"status": "voided", "cost": "5"})
	voidOne(t, s, key, "3-0").Has(t, JSON{"status": "voided"})
	require.Equal(t, "7.5", left(t, s, key))
	voidOne(t, s, key, "4-0")
	require.Equal(t, "7.51", left(t, s, key))
	require.Equal(t, "987.52", left(t, s, s.Key(t, account, nil)))
}

func TestAVoidTouchesOnlyWhatItNames(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	account := s.Account(t, nil)
	key, sibling := s.Key(t, account, nil), s.Key(t, account, nil)
	spend(t, s, key, "1", JSON{"id": "a"})
	voidOne(t, s, sibling, "a").Has(t, JSON{"status": "rejected", "error": "id is that of another key's record"})
	voidOne(t, s, s.Key(t, nil, nil), "a").Has(t, JSON{"status": "rejected", "error": "id is not that of any usage record in this account"})

	body := JSON{"accountId": account["id"], "ids": []string{"", "a", "a", "never sent"}}
	for _, token := range []string{server.Gateway, server.Auditor} {
		s.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/usage/void", Token: token, Body: body}).Expect(t, http.StatusForbidden)
	}
	for _, bad := range []JSON{{"keyId": key["id"]}, {"accountId": nil}, {"ids": nil}, {"ids": make([]string, 1001)}, {"id": "a"}} {
		s.Admin(t, http.MethodPost, "/v1/usage/void", body.With(bad)).Expect(t, http.StatusBadRequest)
	}
	s.Admin(t, http.MethodPost, "/v1/usage/void", body.With(JSON{"accountId": "acct_none"})).Expect(t, http.StatusNotFound)
	s.Admin(t, http.MethodPost, "/v1/usage/void", JSON{"keyId": "none", "ids": []string{"a"}}).Expect(t, http.StatusNotFound)
	for i, result := range void(t, s, body) {
		result.Has(t, JSON{"status": []string{"rejected", "voided", "duplicate", "rejected"}[i]})
	}
	spend(t, s, key, "1", JSON{"id": "never sent"}).Has(t, JSON{"status": "recorded"})
}

func TestAVoidedRecordLeavesEveryReport(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, JSON{"costLimit": "10"})
		spend(t, s, key, "1", nil)
		spend(t, s, key, "5", JSON{"id": "priced", "requests": 7})
		s.Usage(t, advised("new").With(JSON{"id": "advised", "keyId": key["id"]}))
		s.Usage(t, JSON{"id": "unpriced", "keyId": key["id"], "model": "new"})
		void(t, s, JSON{"keyId": key["id"], "ids": []string{"priced", "advised", "unpriced"}})

		books(t, s, key, "1", "0", "9")
		s.Get(t, "/v1/accounts/"+key.Text("accountId")).Has(t, JSON{"cost": "1"})
		s.Get(t, "/v1/prices/unpriced").Has(t, JSON{"items": []JSON{}})
		days := s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")
		require.Len(t, days, 1, "a row with nothing left in it is not listed")
		days[0].Has(t, JSON{"requests": 1, "inputTokens": 1, "cost": "1", "unpricedRequests": 0})
	})
}
