package selling_test

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestFindingAKey(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		find := func(pasted any) server.Reply {
			return s.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/keys/find", Token: server.Auditor, Body: JSON{"key": pasted}})
		}

		t.Run("by its secret, however it was pasted, while that works", func(t *testing.T) {
			c := newCustomer(t, s, nil, nil)
			secret, key := c.key.Text("key"), c.onKey("disable", nil)
			for _, pasted := range []string{secret, " " + secret + "\r\n", "Bearer " + secret, "\ufeff" + secret} {
				require.Equal(t, key, find(pasted).Expect(t, http.StatusOK))
			}
			find(secret[:len(secret)-1]).Expect(t, http.StatusNotFound)
			find(c.onKey("rotate", nil)["key"]).Expect(t, http.StatusOK).Has(t, JSON{"id": key["id"]})
			require.NotContains(t, find(secret).Expect(t, http.StatusNotFound).Text("detail")+s.Logs(), secret)
			for _, nothing := range []any{nil, " ", 7} {
				refused(t, find(nothing), http.StatusBadRequest, "key")
			}
		})

		t.Run("of every kind", func(t *testing.T) {
			s.Merchant(t, "Bearer of news", "shop", "1")
			distributor := s.Account(t, JSON{"kind": "distributor"})
			subKey := s.Key(t, distributor, JSON{"monthlyQuota": 1})
			for pasted, kind := range map[string]string{
				"Bearer of news": "bearer", s.Partner(t, "create", JSON{"name": "partner"}).Text("apiKey"): "bearer",
				distributor.Text("accessKey"): "master", subKey.Text("accessKey") + "\n": "sub",
				s.Approval(t, "request", JSON{"name": "applicant", "email": "a@example.com"}).Text("apiKey"): "pair",
			} {
				find(pasted).Expect(t, http.StatusOK).Has(t, JSON{"kind": kind})
			}
			s.Admin(t, http.MethodDelete, "/v1/keys/"+subKey.Text("id"), nil).Expect(t, http.StatusNoContent)
			find(subKey["accessKey"]).Expect(t, http.StatusNotFound)
		})

		t.Run("by its hint", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"name": "-"})
			ending := key.Text("key")[len(key.Text("key"))-4:]
			for _, name := range []string{key.Text("hint"), "kl_..." + ending, "…" + ending, ending} {
				found := s.Get(t, "/v1/keys?name="+url.QueryEscape(name)).List("items")
				require.Len(t, found, 1, name)
				found[0].Has(t, JSON{"id": key["id"]})
			}
			require.Empty(t, s.Get(t, "/v1/keys?name=kl_").List("items"))
		})
	})
}
