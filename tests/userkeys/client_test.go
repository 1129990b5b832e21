package userkeys_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

const password = "correct horse"

type (
	JSON    = server.JSON
	headers map[string]string
)

func (h headers) with(more headers) headers {
	both := headers{}
	maps.Copy(both, h)
	maps.Copy(both, more)
	return both
}

func call(t *testing.T, s *server.Server, path string, header headers, body any) server.Reply {
	t.Helper()
	method := http.MethodPost
	if strings.Contains(path, "/get/") {
		method = http.MethodGet
	}
	return s.Do(t, server.Request{Method: method, Path: path, Header: header, Body: body})
}

func code(t *testing.T, reply server.Reply) string {
	t.Helper()
	return reply.Expect(t, http.StatusOK).Text("code")
}

func succeeds(t *testing.T, reply server.Reply) JSON {
	t.Helper()
	body := reply.Expect(t, http.StatusOK).Has(t, JSON{"code": 0, "message": "ok"})
	require.Len(t, body, 3)
	return body
}

func fails(t *testing.T, reply server.Reply, code int, message string) {
	t.Helper()
	require.Contains(t, reply.Expect(t, http.StatusOK).Has(t, JSON{"code": code, "data": nil}).Text("message"), message)
}

func register(t *testing.T, s *server.Server, fields JSON) server.Reply {
	t.Helper()
	return call(t, s, "/user/register", nil, JSON{"userPassword": password, "checkPassword": password}.With(fields))
}

func signIn(t *testing.T, s *server.Server, name, password string, header headers) server.Reply {
	t.Helper()
	return call(t, s, "/user/login", header, JSON{"userAccount": name, "userPassword": password})
}

func cookieOf(t *testing.T, reply server.Reply) *http.Cookie {
	t.Helper()
	succeeds(t, reply)
	cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie"))
	require.NoError(t, err)
	return cookie
}

func sessionOf(t *testing.T, reply server.Reply) headers {
	t.Helper()
	return headers{"Cookie": "SESSION=" + cookieOf(t, reply).Value}
}

// user has registered and signed in.
type user struct {
	s        *server.Server
	id, name string
	cookie   headers
}

func newUser(t *testing.T, s *server.Server) user {
	t.Helper()
	name := server.Unique()
	id := succeeds(t, register(t, s, JSON{"userAccount": name})).Text("data")
	return user{s, id, name, sessionOf(t, signIn(t, s, name, password, nil))}
}

func (u user) data(t *testing.T, path string) JSON {
	t.Helper()
	return succeeds(t, call(t, u.s, path, u.cookie, nil)).Object("data")
}

func (u user) account() string { return "/v1/accounts/" + u.id }

func (u user) key(t *testing.T) string {
	t.Helper()
	return "/v1/keys/" + u.s.Get(t, u.account()+"/keys").List("items")[0].Text("id")
}

// operate has an operator do something through /v1.
func operate(t *testing.T, s *server.Server, method, path string, body any) {
	t.Helper()
	reply := s.Admin(t, method, path, body)
	require.Less(t, reply.Status, 300, reply.Text)
}

func invoke(t *testing.T, s *server.Server, header headers, id any, params string) server.Reply {
	t.Helper()
	return call(t, s, "/interfaceInfo/invoke", header, JSON{"id": id, "userRequestParams": params})
}

func sign(s *server.Server, pair JSON, body string) headers {
	h := headers{"accessKey": pair.Text("accessKey"), "nonce": server.Unique(), "timestamp": fmt.Sprint(s.Clock.Now().Unix()), "body": body}
	text := fmt.Sprintf("{body=%s, accessKey=%s, nonce=%s, timestamp=%s}.%s", body, h["accessKey"], h["nonce"], h["timestamp"], pair.Text("secretKey"))
	return h.with(headers{"sign": fmt.Sprintf("%x", sha256.Sum256([]byte(text)))})
}
