package selling_test

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestContacts(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		found := func(externalID string) (ids []any) {
			for _, account := range s.Get(t, "/v1/accounts?externalId="+url.QueryEscape(externalID)).List("items") {
				ids = append(ids, account["id"])
			}
			return ids
		}

		t.Run("are found by the whole id, changed one at a time, and erased", func(t *testing.T) {
			contact := JSON{"email": "billing@example.com", "externalId": "crm/é 1%"}
			c := newCustomer(t, s, contact.With(JSON{"funds": "4"}), nil)
			c.account.Has(t, contact)
			s.Get(t, c.path).Has(t, contact)
			require.Equal(t, []any{c.account["id"]}, found("crm/é 1%"))
			require.Empty(t, found("crm/é 1"))

			c.change(contact)
			require.Len(t, c.events("ContactSet"), 1, "the same contact again is no change")
			c.change(JSON{"externalId": "crm-2"}).Has(t, JSON{"email": contact["email"], "externalId": "crm-2"})
			c.change(JSON{"email": nil})
			s.Get(t, c.path).Has(t, JSON{"email": nil, "externalId": "crm-2"})
			require.Empty(t, found("crm/é 1%"))

			c.change(JSON{"email": contact["email"]})
			gone := JSON{"email": nil, "externalId": nil, "funds": "4"}
			s.Admin(t, http.MethodPost, c.path+"/erase", nil).Expect(t, http.StatusOK).Has(t, gone)
			s.Get(t, c.path).Has(t, gone)
			require.Empty(t, found("crm-2"))
			require.NotRegexp(t, "crm[-/]|billing@", fmt.Sprint(c.events("")))
			c.patch(contact).Expect(t, http.StatusConflict)
			c.fund(JSON{"amount": "1"}, "").Expect(t, http.StatusConflict)
		})

		t.Run("leave alone the address that a user signs in with", func(t *testing.T) {
			const address = "user@example.com"
			registration := JSON{"userEmail": address, "userPassword": server.UserPassword, "checkPassword": server.UserPassword}
			id := s.Do(t, server.Request{Method: http.MethodPost, Path: "/user/register", Body: registration}).Expect(t, http.StatusOK).Has(t, JSON{"code": 0}).Text("data")
			user := customer{T: t, s: s, path: "/v1/accounts/" + id}
			for _, email := range []any{"other@example.com", nil} {
				refused(t, user.patch(JSON{"email": email, "monthlyQuota": 5}), http.StatusConflict, "signs in")
			}
			user.change(JSON{"email": address, "externalId": "crm-3"}).Has(t, JSON{"monthlyQuota": nil})
			s.SignIn(t, address)
		})
	})
}
