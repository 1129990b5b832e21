package ledger_test

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAccountsAndKeys(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("the write side and the read side show the same thing", func(t *testing.T) {
			limits := JSON{"monthlyQuota": 9, "costLimit": "2.5", "costPeriod": "day", "permissions": []JSON{{"resource": "a", "actions": []string{"b"}}}}
			account := s.Account(t, limits.With(JSON{"credit": 4, "maxKeys": 2})).Has(t, limits)
			assert.Equal(t, account, s.Get(t, "/v1/accounts/"+account.Text("id")))

			key := s.Key(t, account, limits.With(JSON{"name": "客户 <b>", "expiresAt": "2027-01-01T08:00:00+08:00"}))
			require.Regexp(t, `^kl_[A-Za-z0-9]{40}$`, key["key"])
			s.Verify(t, JSON{"key": key["key"], "resource": "a", "action": "b", "credits": 1, "hold": JSON{"amount": 0.5}})
			s.Usage(t, JSON{"keyId": key["id"], "cost": "0.25"})

			changed := s.Admin(t, "PATCH", "/v1/keys/"+key.Text("id"), JSON{"monthlyQuota": nil, "ratePerMinute": 3}).Expect(t, http.StatusOK)
			changed.Has(t, JSON{
				"name": "客户 <b>", "monthlyQuota": nil, "ratePerMinute": 3, "costLimit": "2.5", "expiresAt": "2027-01-01T00:00:00Z",
				"usedQuota": 1, "cost": "0.25", "heldCost": "0.5",
			})
			assert.NotContains(t, changed, "key")
			assert.Equal(t, changed, s.Get(t, "/v1/keys/"+key.Text("id")))
			renamed := s.Admin(t, "PATCH", "/v1/accounts/"+account.Text("id"), JSON{"name": "Renamed"}).Expect(t, http.StatusOK)
			assert.Equal(t, renamed.Has(t, JSON{"name": "Renamed", "credit": 3, "keyCount": 1}), s.Get(t, "/v1/accounts/"+account.Text("id")))
		})

		t.Run("a list is filtered in any letter case, has no wildcards, and pages to its end", func(t *testing.T) {
			for _, name := range []string{"ÜBER 100% a", "über 100x b", "Über 100% c", "über 100% d"} {
				s.Account(t, JSON{"name": name})
			}
			var names []string
			for after := ""; len(names) == 0 || after != ""; {
				page := s.Get(t, "/v1/accounts?kind=standard&limit=2&name="+url.QueryEscape("üBer 100%")+"&after="+after)
				for _, account := range page.List("items") {
					names = append(names, account.Text("name"))
				}
				after = page.Text("next")
			}
			assert.Equal(t, []string{"ÜBER 100% a", "Über 100% c", "über 100% d"}, names)
			s.Get(t, "/v1/accounts?name=nobody").Has(t, JSON{"items": []JSON{}, "next": nil})
		})

		t.Run("an unknown id is 404 wherever it is used", func(t *testing.T) {
			for _, id := range []string{"acct_000000000000000", "00000000-0000-8000-8000-000000000000", "x", "%00", "%ff"} {
				for _, route := range [][2]string{
					{"GET", "/v1/accounts/" + id}, {"GET", "/v1/accounts/" + id + "/keys"}, {"PATCH", "/v1/accounts/" + id},
					{"POST", "/v1/accounts/" + id + "/keys"}, {"POST", "/v1/accounts/" + id + "/erase"}, {"GET", "/v1/keys/" + id},
					{"GET", "/v1/keys/" + id + "/usage"}, {"POST", "/v1/keys/" + id + "/rotate"}, {"DELETE", "/v1/keys/" + id},
					{"POST", "/v1/holds/" + id + "/release"}, {"DELETE", "/v1/tokens/" + id},
				} {
					assert.Equal(t, http.StatusNotFound, s.Admin(t, route[0], route[1], nil).Status, route)
				}
			}
		})
	})
}
