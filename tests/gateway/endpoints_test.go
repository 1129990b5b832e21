package gateway_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestTheEndpointCatalogue(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		addEndpoints(t, s)

		t.Run("lists by id, a page at a time", func(t *testing.T) {
			first := s.Get(t, "/v1/endpoints?limit=2").Has(t, JSON{"next": "quotes"})
			first.List("items")[0].Has(t, JSON{"id": "deep", "path": "/quotes/deep", "resource": "depth", "action": nil, "credits": 2, "upstream": nil})
			s.Get(t, "/v1/endpoints?after=quotes").Has(t, JSON{"next": nil}).List("items")[0].Has(t, JSON{"id": "trades"})
		})

		t.Run("what was read can be put back, and appends nothing", func(t *testing.T) {
			stored := s.Admin(t, http.MethodPut, "/v1/endpoints/echo", JSON{"path": "/echo/", "upstream": JSON{"url": "http://example.com/echo"}}).Expect(t, http.StatusOK)
			stored.Has(t, JSON{"path": "/echo", "upstream": JSON{"method": "POST", "url": "http://example.com/echo"}})
			require.Equal(t, stored, s.Get(t, "/v1/endpoints/echo"))
			before := len(s.Events(t, ""))
			s.Admin(t, http.MethodPut, "/v1/endpoints/echo", stored).Expect(t, http.StatusOK)
			require.Len(t, s.Events(t, ""), before)
		})

		t.Run("bad input is refused by name", func(t *testing.T) {
			for field, body := range map[string]JSON{"path": {"path": "/a/../b"}, "credits": {"credits": -1}, "credit": {"credit": 1}, "id": {"id": "other"}} {
				require.Regexp(t, "^"+field+" ", s.Admin(t, http.MethodPut, "/v1/endpoints/bad", body).Expect(t, http.StatusBadRequest)["detail"])
			}
			s.Admin(t, http.MethodPut, "/v1/endpoints/a%00b", nil).Expect(t, http.StatusBadRequest)
			s.Admin(t, http.MethodPut, "/v1/endpoints/bad", JSON{"path": "/trades"}).Expect(t, http.StatusConflict)
			s.Do(t, server.Request{Method: http.MethodPut, Path: "/v1/endpoints/bad", Token: server.Gateway}).Expect(t, http.StatusForbidden)
			s.Admin(t, http.MethodGet, "/v1/endpoints/bad", nil).Expect(t, http.StatusNotFound)
		})

		t.Run("a deletion holds on another node at once", func(t *testing.T) {
			other, key := s.Another(t), s.Key(t, nil, nil)
			ask(t, other, "/trades", key).Expect(t, http.StatusOK)
			s.Admin(t, http.MethodDelete, "/v1/endpoints/trades", nil).Expect(t, http.StatusNoContent)
			refused(t, ask(t, other, "/trades", key), http.StatusForbidden, "FORBIDDEN")
			s.Admin(t, http.MethodDelete, "/v1/endpoints/trades", nil).Expect(t, http.StatusNotFound)
		})
	})
}
