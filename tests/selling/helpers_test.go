// Package selling_test follows money from a top-up to a customer's own view of it.
package selling_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

// dollar is usage whose list cost is $1.
var dollar = JSON{"model": "claude-haiku-4-5", "usage": JSON{"inputTokens": 100_000, "outputTokens": 180_000}}

// customer is an account with one key.
type customer struct {
	*testing.T
	s            *server.Server
	account, key JSON
	path         string
}

func newCustomer(t *testing.T, s *server.Server, account, key JSON) customer {
	t.Helper()
	opened := s.Account(t, account)
	return customer{t, s, opened, s.Key(t, opened, key), "/v1/accounts/" + opened.Text("id")}
}

func (c customer) patch(fields JSON) server.Reply {
	return c.s.Admin(c, http.MethodPatch, c.path, fields)
}

func (c customer) change(fields JSON) JSON { return c.patch(fields).Expect(c, http.StatusOK) }

func (c customer) fund(body any, once string) server.Reply {
	return c.s.Do(c, server.Request{Method: http.MethodPost, Path: c.path + "/funds", Token: server.Admin, Body: body, Header: map[string]string{"Idempotency-Key": once}})
}

func (c customer) use(record JSON) JSON {
	return c.s.Usage(c, dollar.With(JSON{"keyId": c.key["id"]}).With(record))
}

func (c customer) verify(fields JSON) JSON {
	return c.s.Verify(c, JSON{"key": c.key["key"]}.With(fields))
}

func (c customer) void(ids ...string) { void(c.T, c.s, c.key["id"], ids...) }

func void(t *testing.T, s *server.Server, key any, ids ...string) {
	t.Helper()
	s.Admin(t, http.MethodPost, "/v1/usage/void", JSON{"keyId": key, "ids": ids}).Expect(t, http.StatusOK)
}

func (c customer) onKey(action string, body JSON) JSON {
	return c.s.Admin(c, http.MethodPost, "/v1/keys/"+c.key.Text("id")+"/"+action, JSON{}.With(body)).Expect(c, http.StatusOK)
}

// hasFunds checks the balance on the read side, on the write side, and as the customer sees it.
func (c customer) hasFunds(funds any) {
	c.Helper()
	for _, view := range []JSON{c.s.Get(c, c.path), c.change(JSON{}), c.self()} {
		view.Has(c, JSON{"funds": funds})
	}
}

func (c customer) self() JSON { return c.ask("/v1/self").Expect(c, http.StatusOK) }

func (c customer) ask(path string) server.Reply { return askWith(c.T, c.s, c.key.Text("key"), path) }

func askWith(t *testing.T, s *server.Server, key, path string) server.Reply {
	t.Helper()
	return s.Do(t, server.Request{Method: http.MethodGet, Path: path, Token: key})
}

func (c customer) events(kind string) []JSON {
	return c.s.Events(c, "account="+c.account.Text("id")+"&type="+kind)
}

func refused(t *testing.T, reply server.Reply, status int, naming string) {
	t.Helper()
	require.Contains(t, reply.Expect(t, status).Text("detail"), naming)
}

// priceLater gives a model the price of dollar's, and charges the records that have waited for it.
func priceLater(t *testing.T, s *server.Server, model string) {
	t.Helper()
	s.Admin(t, http.MethodPut, "/v1/prices/own", JSON{model: JSON{"sameAs": dollar["model"]}}).Expect(t, http.StatusOK)
	s.Admin(t, http.MethodPost, "/v1/prices/apply", nil).Expect(t, http.StatusOK)
}
