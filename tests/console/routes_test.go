package console_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

func TestOverviewAddsUpTheLedger(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		s.Get(t, "/v1/overview").Has(t, JSON{"total": JSON{"requests": 0, "cost": "0"}, "topModels": []JSON{}, "nearLimits": []JSON{}, "unpricedRecords": 0})

		big, small := s.Account(t, JSON{"name": "Big"}), s.Account(t, JSON{"name": "Small"})
		atFourFifths, justUnder := s.Key(t, big, JSON{"monthlyQuota": 5}), s.Key(t, small, JSON{"costLimit": "11.250000000001"})
		spent, disabled := s.Key(t, big, JSON{"costLimit": 10}), s.Key(t, big, JSON{"monthlyQuota": 1})
		for _, key := range []JSON{atFourFifths, atFourFifths, atFourFifths, atFourFifths, disabled} {
			s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
		}
		s.Admin(t, http.MethodPost, "/v1/keys/"+disabled.Text("id")+"/disable", nil).Expect(t, http.StatusOK)
		// As text, 9 would rank above 10.1. The first of the 30 days is 16 June.
		s.Usage(t, JSON{"keyId": justUnder["id"], "model": "nine", "cost": 9})
		s.Usage(t, JSON{"keyId": spent["id"], "model": "ten", "cost": 10, "at": "2026-06-16T00:00:00Z"})
		s.Usage(t, JSON{"keyId": spent["id"], "model": "ten", "cost": "0.1"})
		s.Usage(t, JSON{"keyId": spent["id"], "model": "too old", "cost": 500, "at": "2026-06-15T23:59:59Z"})
		s.Usage(t, JSON{"keyId": spent["id"], "model": "unknown"})
		apply(t, s.Client, "Waiting", 0)

		overview := s.Get(t, "/v1/overview").Has(t, JSON{
			"timezone": "UTC", "total": JSON{"requests": 5, "cost": "19.1"}, "waitingApplications": 1, "rankedSince": "2026-06-16", "uncheckedKeys": 0,
			"unpricedRecords": 1, "unpricedModels": []JSON{{"model": "unknown", "records": 1}},
			"topModels": []JSON{
				{"model": "ten", "requests": 2, "cost": "10.1"}, {"model": "nine", "requests": 1, "cost": "9"}, {"model": "unknown", "requests": 1, "cost": nil},
			},
			"topAccounts": []JSON{
				{"id": big["id"], "name": "Big", "requests": 5, "cost": "10.1"}, {"id": small["id"], "name": "Small", "requests": 0, "cost": "9"},
			},
		})
		days := overview.List("days")
		require.Len(t, days, 30)
		days[0].Has(t, JSON{"day": "2026-06-16", "requests": 0, "cost": "10"})
		days[1].Has(t, JSON{"day": "2026-06-17", "requests": 0, "cost": "0"})
		days[29].Has(t, JSON{"day": "2026-07-15", "requests": 5, "cost": "9.1"})
		near := overview.List("nearLimits")
		require.Len(t, near, 2)
		near[0].Has(t, JSON{"id": spent["id"], "cost": "510.1"})
		near[1].Has(t, JSON{"id": atFourFifths["id"], "usedQuota": 4})
	})
}

func TestOutlookIsWhatVerifyWouldSayAndChangesNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	permit := func(resource string, actions ...string) JSON { return JSON{"resource": resource, "actions": actions} }
	for _, c := range []struct {
		name, code        string
		account, key, ask JSON
	}{
		{"no limits", "VALID", nil, nil, nil},
		{"the key's quota", "QUOTA_EXCEEDED", nil, JSON{"monthlyQuota": 1}, nil},
		{"the account's cost limit", "COST_LIMIT_EXCEEDED", JSON{"costLimit": 0}, nil, nil},
		{"a hold", "COST_LIMIT_EXCEEDED", nil, JSON{"costLimit": 1}, JSON{"hold": JSON{"amount": 1}}},
		{"the rate", "RATE_LIMITED", nil, JSON{"ratePerMinute": 1}, nil},
		{"expiry", "EXPIRED", nil, JSON{"expiresAt": "2026-01-01T00:00:00Z"}, nil},
		{"the last credit", "INSUFFICIENT_CREDIT", JSON{"credit": 1}, nil, JSON{"credits": 1}},
		{"no permission in common", "FORBIDDEN", JSON{"permissions": []JSON{permit("a")}}, JSON{"permissions": []JSON{permit("b")}}, JSON{"resource": "b"}},
		{
			"one action in common", "VALID", JSON{"permissions": []JSON{permit("a"), permit("b", "write")}},
			JSON{"permissions": []JSON{permit("c"), permit("b")}}, JSON{"resource": "b", "action": "write"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			account := s.Account(t, c.account)
			key := s.Key(t, account, c.key)
			request := c.ask.With(JSON{"key": key["key"]})
			s.Verify(t, request)
			before := s.Events(t, "account="+account.Text("id"))
			outlook := s.Get(t, "/v1/outlook?keys="+key.Text("id")).List("items")[0]
			require.Equal(t, before, s.Events(t, "account="+account.Text("id")))
			verdict := s.Verify(t, request).Has(t, JSON{"code": c.code})
			outlook.Has(t, JSON{"keyId": key["id"], "code": c.code, "limitedBy": verdict["limitedBy"], "retryAfter": verdict["retryAfter"]})
		})
	}
	s.Get(t, "/v1/outlook?keys=nonsense").List("items")[0].Has(t, JSON{"code": "NOT_FOUND"})
	for _, keys := range []string{"", strings.Repeat("k,", 101)} {
		s.Admin(t, http.MethodGet, "/v1/outlook?keys="+keys, nil).Expect(t, http.StatusBadRequest)
	}
}

func TestListsForTheConsole(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		t.Run("top-ups have their reasons until the account is erased", func(t *testing.T) {
			account := s.Account(t, JSON{"credit": 10})
			path := "/v1/accounts/" + account.Text("id")
			s.Verify(t, JSON{"key": s.Key(t, account, nil)["key"], "credits": 1})
			topUp(t, s.Client, account, 100, "Invoice 7")
			topUp(t, s.Client, account, -9, "Correction")
			first := s.Get(t, path+"/top-ups?limit=2")
			first.List("items")[0].Has(t, JSON{"amount": -9, "balance": 100, "reason": "Correction", "actor": "admin", "at": "2026-07-15T12:00:00Z"})
			first.List("items")[1].Has(t, JSON{"amount": 100, "balance": 109, "reason": "Invoice 7"})
			s.Get(t, path+"/top-ups?after="+first.Text("next")).Has(t, JSON{"next": nil}).List("items")[0].Has(t, JSON{"amount": 10, "reason": ""})

			s.Admin(t, http.MethodPost, path+"/erase", nil).Expect(t, http.StatusOK)
			s.Get(t, path+"/top-ups").List("items")[0].Has(t, JSON{"amount": -9, "reason": ""})
			s.Admin(t, http.MethodGet, "/v1/accounts/acct_000000000000000/top-ups", nil).Expect(t, http.StatusNotFound)
		})

		t.Run("applications are newest first", func(t *testing.T) {
			older, decided, newer := apply(t, s.Client, "Older", 0), apply(t, s.Client, "Decided", 0), apply(t, s.Client, "Newer", 0)
			s.Admin(t, http.MethodPost, "/v1/keys/"+decided.Text("id")+"/enable", nil).Expect(t, http.StatusOK)
			first := s.Get(t, "/v1/applications?status=pending&limit=1")
			first.Has(t, JSON{"items": []JSON{{"name": "Newer", "email": "apply@example.com", "key": newer}}})
			s.Get(t, "/v1/applications?status=pending&after="+first.Text("next")).
				Has(t, JSON{"items": []JSON{{"name": "Older", "email": "apply@example.com", "key": older}}, "next": nil})
			require.Len(t, s.Get(t, "/v1/applications?status=active").List("items"), 1)
		})

		t.Run("a gateway may read none of it", func(t *testing.T) {
			s.Get(t, "/v1/me").Has(t, JSON{"role": "auditor", "actor": "auditor", "today": "2026-07-15"})
			for _, path := range []string{"me", "lag", "overview", "applications", "outlook?keys=k", "accounts/a/top-ups", "accounts/a/payments", "activity", "prices/warned"} {
				s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/" + path}).Expect(t, http.StatusUnauthorized)
				s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/" + path, Token: server.Gateway}).Expect(t, http.StatusForbidden)
			}
		})

		t.Run("another site cannot post", func(t *testing.T) {
			key := apply(t, s.Client, "Target", 0)
			elsewhere := map[string]string{"Sec-Fetch-Site": "cross-site", "Origin": "https://example.com"}
			enable, approve := "/v1/keys/"+key.Text("id")+"/enable", "/api/v1/api-key/approve"
			s.Do(t, server.Request{Method: http.MethodPost, Path: enable, Token: server.Admin, Header: elsewhere}).Expect(t, http.StatusForbidden)
			decision := JSON{"apiKey": key["accessKey"], "permission": 0, "status": 1}
			s.Do(t, server.Request{Method: http.MethodPost, Path: approve, Token: server.Admin, Header: elsewhere, Body: decision}).Expect(t, http.StatusForbidden)
			// A browser sends no token to another site unless a preflight allows it.
			for _, path := range []string{enable, approve} {
				preflight := s.Do(t, server.Request{Method: http.MethodOptions, Path: path, Header: elsewhere})
				require.Equal(t, http.StatusMethodNotAllowed, preflight.Status)
				require.Empty(t, preflight.Header.Get("Access-Control-Allow-Origin"))
			}
			s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"status": "pending"})
		})
	})
}

func TestLagAnswersWithNoProjector(t *testing.T) {
	writer := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Write })
	reader := writer.Another(t, func(c *node.Config) { c.Role = node.Read })
	writer.Account(t, nil)
	writer.Clock.Advance(90 * time.Second)
	reader.Get(t, "/v1/lag").Has(t, JSON{"milliseconds": 90_000})
}
