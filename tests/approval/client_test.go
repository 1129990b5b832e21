package approval_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/auth/signature"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func post(t *testing.T, s *server.Server, route, token string, body any) server.Reply {
	t.Helper()
	return s.Do(t, server.Request{Method: http.MethodPost, Path: "/api/v1/api-key/" + route, Token: token, Body: body})
}

func succeeds(t *testing.T, reply server.Reply) JSON {
	t.Helper()
	body := reply.Expect(t, http.StatusOK).Has(t, JSON{"code": 0, "message": "success"})
	require.Len(t, body, 3)
	return body
}

func fails(t *testing.T, reply server.Reply, status int, message string) {
	t.Helper()
	require.Contains(t, reply.Expect(t, status).Has(t, JSON{"code": status, "data": nil}).Text("message"), message)
}

// applicant is the holder of a pair.
type applicant struct {
	s                 *server.Server
	name, key, secret string
}

func apply(t *testing.T, s *server.Server, fields JSON) applicant {
	t.Helper()
	name := server.Unique()
	pair := succeeds(t, post(t, s, "request", server.Gateway, JSON{"name": name, "email": "dev@example.com"}.With(fields))).Object("data")
	return applicant{s, name, pair.Text("apiKey"), pair.Text("apiSecret")}
}

func (a applicant) target() JSON { return JSON{"apiKey": a.key} }

// admin has an operator call a route about the key.
func (a applicant) admin(t *testing.T, route string, fields JSON) JSON {
	t.Helper()
	return succeeds(t, post(t, a.s, route, server.Admin, a.target().With(fields)))
}

func (a applicant) info(t *testing.T) JSON {
	t.Helper()
	return a.admin(t, "info", nil).Object("data")
}

// signed returns a route with a new signature, whose nonce begins with the route's name.
func (a applicant) signed(route string) string { return route + a.query(route) }

func (a applicant) query(noncePrefix string) string {
	return "?" + signature.SignQuery(a.key, a.secret, noncePrefix+server.Unique(), a.s.Clock.Now()).Encode()
}

func (a applicant) verify(t *testing.T, resource string) string {
	t.Helper()
	return a.s.Verify(t, JSON{"signed": a.s.Proof(a.key, a.secret), "resource": resource}).Text("code")
}

// paths returns where /v1 has the account and its key.
func (a applicant) paths(t *testing.T) (account, key string) {
	t.Helper()
	account = "/v1/accounts/" + a.s.Get(t, "/v1/accounts?kind=applicant&name="+a.name).List("items")[0].Text("id")
	return account, "/v1/keys/" + a.s.Get(t, account+"/keys").List("items")[0].Text("id")
}
