// Package distributor_test calls the distributor API as resellers, and spends as their customers.
package distributor_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

const base = "/api/upgrade/v2/distributor/"

var gold = JSON{
	"request_limits": JSON{"max_time_range": 3600, "max_request": 50, "request_rate_limit": 2},
	"permissions":    []JSON{{"resource_type": "futures", "actions": []string{"HISTORY"}}},
}

func inZone(name string) server.Option { return func(c *node.Config) { c.Timezone = name } }

// signer is a master key or a sub key, and the server that it calls.
type signer struct {
	*server.Server
	t                          *testing.T
	account, accessKey, secret string
}

func newDistributor(t *testing.T, s *server.Server, fields JSON) signer {
	t.Helper()
	account := s.Account(t, JSON{"kind": "distributor"}.With(fields))
	return signer{s, t, account.Text("id"), account.Text("accessKey"), account.Text("secretKey")}
}

// signed adds a fresh signature to a route, which may have a query.
func (s signer) signed(route string) string {
	path, query, _ := strings.Cut(route, "?")
	return path + "?" + query + "&" + s.Signed(s.accessKey, s.secret)
}

func (s signer) call(method, route string, body any) server.Reply {
	s.t.Helper()
	return s.Do(s.t, server.Request{Method: method, Path: base + s.signed(route), Body: body})
}

func (s signer) get(route string) JSON {
	s.t.Helper()
	return s.call(http.MethodGet, route, nil).Expect(s.t, http.StatusOK).Object("data")
}

// shows checks the whole of a reply's data.
func (s signer) shows(route string, want any) {
	s.t.Helper()
	isExactly(s.t, s.call(http.MethodGet, route, nil), http.StatusOK, JSON{"success": true, "data": want})
}

func (s signer) does(method, route string, body any) {
	s.t.Helper()
	isExactly(s.t, s.call(method, route, body), http.StatusOK, JSON{"success": true, "msg": "Operation successful"})
}

func (s signer) subKey(fields JSON) signer {
	s.t.Helper()
	key := s.call(http.MethodPost, "sub-keys", JSON{"name": server.Unique()}.With(fields)).Expect(s.t, http.StatusOK).Object("data")
	s.accessKey, s.secret = key.Text("access_key"), key.Text("secret_key")
	return s
}

func (s signer) route() string { return "sub-keys/" + s.accessKey }

// spend asks for admission, and returns the code.
func (s signer) spend(ask JSON) string {
	s.t.Helper()
	return s.Verify(s.t, JSON{"signed": s.Proof(s.accessKey, s.secret)}.With(ask)).Text("code")
}

func (s signer) setTerms(terms JSON) {
	s.t.Helper()
	s.Admin(s.t, http.MethodPatch, "/v1/accounts/"+s.account, terms).Expect(s.t, http.StatusOK)
}

func isExactly(t *testing.T, reply server.Reply, status int, want any) {
	t.Helper()
	text, err := json.Marshal(want)
	require.NoError(t, err)
	require.JSONEq(t, string(text), reply.Text)
	require.Equal(t, status, reply.Status)
}

func refused(t *testing.T, reply server.Reply, status int, text string) {
	t.Helper()
	isExactly(t, reply, status, JSON{"success": false, "error": text, "msg": text})
}
