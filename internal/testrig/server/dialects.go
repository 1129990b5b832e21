package server

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/auth/signature"
)

// These make a tenant of each partner API, for tests that go across all of them.

// Signed returns a fresh signed query for a pair.
func (s *Server) Signed(accessKey, secret string) string {
	return signature.SignQuery(accessKey, secret, "re-gen-sec-"+Unique(), s.Clock.Now()).Encode()
}

// Proof returns a fresh signature by a pair, as /v1/verify takes it in "signed".
func (s *Server) Proof(accessKey, secret string) JSON {
	q := signature.SignQuery(accessKey, secret, Unique(), s.Clock.Now())
	return JSON{"accessKeyId": accessKey, "nonce": q.Get("SignatureNonce"), "timestamp": q.Get("Timestamp"), "signature": q.Get("Signature")}
}

// Partner is [Client.TryPartner] for a call that must succeed, and returns its data.
func (c Client) Partner(t testing.TB, route string, fields JSON) JSON {
	t.Helper()
	return c.TryPartner(t, route, fields).Expect(t, http.StatusOK).Object("data")
}

// TryPartner calls the partner API with parameters that are all strings.
func (c Client) TryPartner(t testing.TB, route string, fields JSON) Reply {
	t.Helper()
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		pairs = append(pairs, name+"="+fields.Text(name))
	}
	sign := sha256.Sum256([]byte(strings.Join(pairs, "&") + PartnerSecret))
	request := Request{Method: "POST", Path: "/partner/api-key/" + route, Body: fields.With(JSON{"sign": hex.EncodeToString(sign[:])})}
	return c.Do(t, request)
}

// Approval calls the approval API as an admin, and returns its data.
func (c Client) Approval(t testing.TB, route string, fields JSON) JSON {
	t.Helper()
	return c.Admin(t, "POST", "/api/v1/api-key/"+route, fields).Expect(t, http.StatusOK).Object("data")
}

// Distributor calls the distributor API as the account that /v1 has just opened, and returns its data.
func (s *Server) Distributor(t testing.TB, account JSON, method, route string, body any) JSON {
	t.Helper()
	path := "/api/upgrade/v2/distributor/" + route + "?" + s.Signed(account.Text("accessKey"), account.Text("secretKey"))
	return s.Do(t, Request{Method: method, Path: path, Body: body}).Expect(t, http.StatusOK).Object("data")
}

// Merchant opens or tops up the merchant with this key.
func (c Client) Merchant(t testing.TB, key, name, credit string) {
	t.Helper()
	form := url.Values{"password": {AdminPassword}, "api_key": {key}, "merchant_name": {name}, "credit_delta": {credit}}
	require.Equal(t, "ok", strings.TrimSpace(c.Do(t, Request{Method: "POST", Path: "/admin/api_keys/add", Body: form}).Text))
}

// Order places an order, and returns its number.
func (c Client) Order(t testing.TB, key, quantity string) string {
	t.Helper()
	return c.OrderFor(t, key, quantity, "https://example.com/video/123456")
}

// OrderFor is [Client.Order] with a link of the test's own.
func (c Client) OrderFor(t testing.TB, key, quantity, link string) string {
	t.Helper()
	form := url.Values{"key": {key}, "action": {"add"}, "link": {link}, "quantity": {quantity}}
	return c.Do(t, Request{Method: "POST", Path: "/api", Body: form}).Expect(t, http.StatusOK).Text("order")
}

// UserPassword is that of every user that [Client.Register] makes.
const UserPassword = "long enough"

// Register makes a user, and returns the account's id.
func (c Client) Register(t testing.TB, name string) string {
	t.Helper()
	body := JSON{"userAccount": name, "userPassword": UserPassword, "checkPassword": UserPassword}
	return c.Do(t, Request{Method: "POST", Path: "/user/register", Body: body}).Expect(t, http.StatusOK).Has(t, JSON{"code": 0}).Text("data")
}

// SignIn returns the Cookie header of a new session.
func (c Client) SignIn(t testing.TB, name string) string {
	t.Helper()
	reply := c.Do(t, Request{Method: "POST", Path: "/user/login", Body: JSON{"userAccount": name, "userPassword": UserPassword}})
	reply.Expect(t, http.StatusOK).Has(t, JSON{"code": 0})
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return cookie
}
