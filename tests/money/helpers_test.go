package money_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func hold(t *testing.T, s *server.Server, key JSON, amount string) JSON {
	t.Helper()
	return s.Verify(t, JSON{"key": key["key"], "hold": JSON{"amount": amount}})
}

func release(t *testing.T, s *server.Server, held JSON) {
	t.Helper()
	s.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/holds/" + held.Text("holdId") + "/release", Token: server.Gateway}).Expect(t, http.StatusNoContent)
}

func spend(t *testing.T, s *server.Server, key JSON, cost string, more JSON) JSON {
	t.Helper()
	return s.Usage(t, JSON{"keyId": key["id"], "cost": cost}.With(more))
}

func code(t *testing.T, s *server.Server, key JSON) string {
	t.Helper()
	return s.Verify(t, JSON{"key": key["key"]}).Text("code")
}

// books checks the cost and holds of a key with a cost limit, as the read side shows them, and what the
// write side says that it has left.
func books(t *testing.T, s *server.Server, key JSON, cost, held, left string) {
	t.Helper()
	s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": cost, "heldCost": held})
	s.Verify(t, JSON{"key": key["key"]}).Object("remaining").Has(t, JSON{"cost": left})
}

func setClock(t *testing.T, s *server.Server, text string) {
	t.Helper()
	now, err := time.Parse(time.RFC3339Nano, text)
	require.NoError(t, err)
	s.Clock.Set(now)
}

func putPrices(t *testing.T, s *server.Server, list any) JSON {
	t.Helper()
	return s.Admin(t, http.MethodPut, "/v1/prices", list).Expect(t, http.StatusOK)
}

func applyPrices(t *testing.T, s *server.Server) int {
	t.Helper()
	var reply struct{ Priced int }
	answer := s.Admin(t, http.MethodPost, "/v1/prices/apply", nil)
	answer.Expect(t, http.StatusOK)
	answer.Decode(t, &reply)
	return reply.Priced
}
