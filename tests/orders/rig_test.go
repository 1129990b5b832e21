// Package orders_test calls the orders API as merchants, and as the operator who serves them.
package orders_test

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

const link = "https://example.com/@a/video/123456"

func form(fields JSON) url.Values {
	values := url.Values{}
	for name, value := range fields {
		values.Set(name, fmt.Sprint(value))
	}
	return values
}

func post(t *testing.T, c server.Client, path string, fields JSON, header map[string]string) server.Reply {
	t.Helper()
	return c.Do(t, server.Request{Method: http.MethodPost, Path: path, Body: form(fields), Header: header})
}

func once(key string) map[string]string { return map[string]string{"Idempotency-Key": key} }

func topUp(t *testing.T, c server.Client, fields JSON, header map[string]string) server.Reply {
	t.Helper()
	return post(t, c, "/admin/api_keys/add", JSON{"password": server.AdminPassword, "credit_delta": 1}.With(fields), header)
}

func says(t *testing.T, reply server.Reply, status int, text string) {
	t.Helper()
	require.Equal(t, fmt.Sprint(status, " ", text), fmt.Sprint(reply.Status, " ", reply.Text))
}

func refused(t *testing.T, reply server.Reply, status int, text string) {
	t.Helper()
	require.Equal(t, JSON{"error": text}, reply.Expect(t, status))
}

// merchant is a key, and the server that it calls.
type merchant struct {
	server.Client
	t                   *testing.T
	key, account, keyID string
}

func newMerchant(t *testing.T, c server.Client, credit int) merchant {
	t.Helper()
	m, name := merchant{Client: c, t: t, key: server.Unique()}, server.Unique()
	says(t, topUp(t, c, JSON{"api_key": m.key, "merchant_name": name, "credit_delta": credit}, nil), http.StatusOK, "ok")
	m.account = c.Get(t, "/v1/accounts?kind=merchant&name="+name).List("items")[0].Text("id")
	m.keyID = c.Get(t, "/v1/accounts/"+m.account+"/keys").List("items")[0].Text("id")
	return m
}

func (m merchant) on(s *server.Server) merchant {
	m.Client = s.Client
	return m
}

func (m merchant) call(action string, fields JSON) server.Reply {
	m.t.Helper()
	return post(m.t, m.Client, "/api", JSON{"key": m.key, "action": action}.With(fields), nil)
}

func (m merchant) add(quantity any, header map[string]string) server.Reply {
	m.t.Helper()
	return post(m.t, m.Client, "/api", JSON{"key": m.key, "action": "add", "link": link, "quantity": quantity}, header)
}

func (m merchant) order(quantity int) string {
	m.t.Helper()
	return m.add(quantity, nil).Expect(m.t, http.StatusOK).Text("order")
}

func (m merchant) status(order string) JSON {
	m.t.Helper()
	return m.call("status", JSON{"order": order}).Expect(m.t, http.StatusOK)
}

func (m merchant) hasCredit(want string) {
	m.t.Helper()
	require.Equal(m.t, JSON{"balance": want, "currency": "credits"}, m.call("balance", nil).Expect(m.t, http.StatusOK))
}

func (m merchant) report(order string, body JSON) server.Reply {
	m.t.Helper()
	return m.Do(m.t, server.Request{Method: http.MethodPost, Path: "/v1/orders/" + order + "/progress", Token: server.Gateway, Body: body})
}

// manage calls /v1 as the admin, and expects success.
func (m merchant) manage(method, path string, body JSON) JSON {
	m.t.Helper()
	reply := m.Admin(m.t, method, path, JSON{}.With(body))
	require.Less(m.t, reply.Status, http.StatusMultipleChoices, reply.Text)
	return reply.Expect(m.t, reply.Status)
}
