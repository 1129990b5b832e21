package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAccountsThatRunLowAreOnTheOverviewAndSayWhy(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		use := func(name string, terms, ask JSON, cost string) (account, key JSON) {
			account = s.Account(t, terms.With(JSON{"name": name}))
			key = s.Key(t, account, nil)
			s.Verify(t, ask.With(JSON{"key": key["key"]})).Has(t, JSON{"code": "VALID"})
			s.Usage(t, JSON{"keyId": key["id"], "cost": cost})
			return account, key
		}
		post := func(account JSON, action string, body JSON) {
			s.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/"+action, body).Expect(t, http.StatusOK)
		}
		quota, quotaKey := use("quota", JSON{"monthlyQuota": 1}, nil, "0")
		use("funds", JSON{"funds": "10"}, JSON{"hold": JSON{"amount": "0.5"}}, "9")
		use("credit", JSON{"credit": 10}, JSON{"credits": 9}, "0")
		use("cost", JSON{"costLimit": "10"}, nil, "8")
		roomy, _ := use("just under", JSON{"funds": "10"}, nil, "7.999999999999")
		refilled, _ := use("refilled", JSON{"funds": "10"}, nil, "10")
		post(refilled, "funds", JSON{"amount": "1"})
		// A void lifts the funds to 9 + 10, which is then their 100%, as it is for alerts.
		voided := s.Account(t, JSON{"name": "funds", "funds": "10"})
		voidedKey := s.Key(t, voided, nil)["id"]
		s.Usage(t, JSON{"id": "wrong", "keyId": voidedKey, "cost": "10"})
		post(voided, "funds", JSON{"amount": "9"})
		s.Admin(t, http.MethodPost, "/v1/usage/void", JSON{"keyId": voidedKey, "ids": []string{"wrong"}}).Expect(t, http.StatusOK)
		s.Usage(t, JSON{"keyId": voidedKey, "cost": "16"})
		free, _ := use("free requests", JSON{"credit": 1}, nil, "0")
		post(free, "credit", JSON{"amount": -1})
		disabled, _ := use("disabled", JSON{"monthlyQuota": 1}, nil, "0")
		post(disabled, "disable", nil)

		s.Get(t, "/v1/overview").Has(t, JSON{"uncheckedAccounts": 0})
		var near []string
		for _, account := range s.Get(t, "/v1/overview").List("accountsNearLimits") {
			require.Equal(t, account["name"], account["meter"])
			near = append(near, account.Text("meter")+" "+account.Text("used")+"/"+account.Text("limit"))
		}
		require.Equal(t, []string{"quota 1/1", "funds 9.5/10", "credit 9/10", "funds 16/19", "cost 8/10"}, near)

		outlook := func(account JSON) JSON { return s.Get(t, "/v1/outlook?accounts="+account.Text("id")).List("items")[0] }
		verdict := s.Verify(t, JSON{"key": quotaKey["key"]})
		outlook(quota).Has(t, JSON{"accountId": quota["id"], "code": "QUOTA_EXCEEDED", "limitedBy": "account", "retryAfter": verdict["retryAfter"]})
		outlook(roomy).Has(t, JSON{"code": "VALID", "outOfCredit": false})
		outlook(free).Has(t, JSON{"code": "VALID", "outOfCredit": true})
		outlook(disabled).Has(t, JSON{"code": "DISABLED"})
		outlook(s.Account(t, JSON{"funds": "0"})).Has(t, JSON{"code": "INSUFFICIENT_FUNDS"})
		outlook(JSON{"id": "nonsense"}).Has(t, JSON{"code": "NOT_FOUND"})
		s.Admin(t, http.MethodGet, "/v1/outlook?accounts=a&keys=k", nil).Expect(t, http.StatusBadRequest)
	})
}

func TestNoCreditRefusesOnlyAKeyWhoseRequestsCostSome(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	account := s.Account(t, JSON{"credit": 1})
	paying, free, unused := s.Key(t, account, nil), s.Key(t, account, nil), s.Key(t, account, nil)
	s.Verify(t, JSON{"key": paying["key"], "credits": 1}).Has(t, JSON{"code": "VALID"})
	s.Verify(t, JSON{"key": free["key"]}).Has(t, JSON{"code": "VALID"})
	for code, keys := range map[string][]JSON{"INSUFFICIENT_CREDIT": {paying}, "VALID": {free, unused}} {
		for _, key := range keys {
			s.Get(t, "/v1/outlook?keys="+key.Text("id")).List("items")[0].Has(t, JSON{"code": code, "outOfCredit": true})
			own := s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/self", Token: key.Text("key")}).Expect(t, http.StatusOK)
			require.Equal(t, code == "VALID", own["refusal"] == nil, own)
		}
	}

	// Every order costs credit.
	merchantKey := server.Unique()
	s.Merchant(t, merchantKey, "Example Shop", "40")
	s.Order(t, merchantKey, "40")
	merchant := s.Get(t, "/v1/accounts?kind=merchant").List("items")[0].Text("id")
	s.Get(t, "/v1/outlook?accounts="+merchant).List("items")[0].Has(t, JSON{"code": "INSUFFICIENT_CREDIT"})
}

func TestAnAccountsOwnLists(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		account := s.Account(t, JSON{"funds": "10"})
		first, second := s.Key(t, account, nil), s.Key(t, account, nil)
		for _, key := range []JSON{first, first, second} {
			s.Verify(t, JSON{"key": key["key"]})
		}
		doubtful := JSON{"keyId": first["id"], "model": "gpt-4o", "serviceTier": "platinum", "usage": JSON{"inputTokens": 400_000}}
		s.Usage(t, doubtful.With(JSON{"at": "2026-06-30T00:00:00Z"}))
		s.Usage(t, doubtful.With(JSON{"keyId": second["id"]}))

		t.Run("activity is this month's unless a range is given", func(t *testing.T) {
			path := "/v1/activity?ids=" + first.Text("id") + "," + account.Text("id")
			s.Get(t, path).Has(t, JSON{"items": []JSON{
				{"id": first["id"], "requests": 2, "cost": "0", "days": []JSON{{"day": "2026-07-15", "requests": 2, "cost": "0"}}},
				{"id": account["id"], "requests": 3, "cost": "1", "days": []JSON{{"day": "2026-07-15", "requests": 3, "cost": "1"}}},
			}})
			s.Get(t, path+"&from=2025-07-15").List("items")[1].Has(t, JSON{"requests": 3, "cost": "2"})
			s.Get(t, path+"&to=2026-06-29").List("items")[0].Has(t, JSON{"requests": 0, "cost": "0", "days": []JSON{}})
			for _, bad := range []string{"&from=2025-07-14", "&from=2026-07-16", ",ledger", strings.Repeat(","+first.Text("id"), 99)} {
				s.Admin(t, http.MethodGet, path+bad, nil).Expect(t, http.StatusBadRequest)
			}
		})

		t.Run("warned usage is newest first", func(t *testing.T) {
			s.Get(t, "/v1/prices/warned?limit=1").Has(t, JSON{"items": []JSON{
				{"day": "2026-07-15", "model": "gpt-4o", "accountId": account["id"], "keyId": second["id"], "records": 1},
			}})
		})

		t.Run("payments leave out charges, and have their reasons until the account is erased", func(t *testing.T) {
			path := "/v1/accounts/" + account.Text("id")
			s.Admin(t, http.MethodPost, path+"/funds", JSON{"amount": "-2.5", "reason": "Refund"}).Expect(t, http.StatusOK)
			newest := s.Get(t, path+"/payments?limit=1")
			newest.List("items")[0].Has(t, JSON{"amount": "-2.5", "balance": "5.5", "reason": "Refund", "actor": "admin"})
			s.Get(t, path+"/payments?after="+newest.Text("next")).Has(t, JSON{"next": nil}).List("items")[0].Has(t, JSON{"amount": "10"})
			s.Admin(t, http.MethodPost, path+"/erase", nil).Expect(t, http.StatusOK)
			s.Get(t, path+"/payments").List("items")[0].Has(t, JSON{"reason": ""})
		})
	})
}

func tellingTheLastRefusal(t *testing.T, s scene) {
	s.Admin(t, http.MethodPut, "/v1/upstreams/llm", JSON{"api": "openai", "url": "http://127.0.0.1:1", "credential": "sk-never-sent"})
	account := s.Account(t, JSON{"funds": "0.005"})
	key := s.Key(t, account, nil)
	s.Do(t, server.Request{Method: http.MethodPost, Path: "/proxy/llm/responses", Token: key.Text("key"), Body: JSON{"model": "gpt-4o"}}).
		Expect(t, http.StatusPaymentRequired)
	told := []string{"Low on money", "The last call was refused for lack of money.", "a call to gpt-4o needed $0.01", "$0.005"}

	portal := openTab(s.browser, t, "en-US")
	portal.open(s.URL + "/portal")
	portal.fill("Your API key", key.Text("key")+"\r")
	portal.sees(told...)

	p := s.signedIn(t, server.Admin, "en-US")
	p.visit("accounts/" + account.Text("id"))
	p.sees(told...)
	p.visit("keys/" + key.Text("id"))
	p.sees(told...)
	require.NotContains(t, p.text(), "would be admitted now")

	s.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/funds", JSON{"amount": "5"}).Expect(t, http.StatusOK)
	p.visit("accounts")
	p.visit("keys/" + key.Text("id"))
	p.sees("would be admitted now")
}
