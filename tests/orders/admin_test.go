package orders_test

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/httpio"
)

func parallelFirstTopUpsOpenOneMerchant(t *testing.T, s *server.Server) {
	nodes, name := []*server.Server{s, s.Another(t)}, server.Unique()
	m := merchant{Client: s.Client, t: t, key: server.Unique()}
	replies := testrig.Parallel(12, func(i int) string {
		fields := JSON{"api_key": m.key, "merchant_name": name, "credit_delta": 5}
		if i < 4 {
			return topUp(t, nodes[i%2].Client, fields.With(JSON{"credit_delta": 100}), once("invoice")).Text
		}
		return topUp(t, nodes[i%2].Client, fields, nil).Text
	})
	assert.Equal(t, map[string]int{"ok": 12}, testrig.Count(replies))
	m.hasCredit("140")
	assert.Len(t, s.Get(t, "/v1/accounts?name="+name).List("items"), 1)
	says(t, topUp(t, s.Client, JSON{"api_key": m.key}, once("invoice")), http.StatusConflict, "Idempotency-Key was already used with other input")
}

func aTopUpEnablesAndRenames(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 10)
	account := "/v1/accounts/" + m.account
	m.order(4)
	m.manage(http.MethodPost, account+"/disable", nil)
	m.manage(http.MethodPost, "/v1/keys/"+m.keyID+"/disable", nil)
	says(t, topUp(t, s.Client, JSON{"api_key": m.key, "merchant_name": "商家 A", "credit_delta": 5}, nil), http.StatusOK, "ok")
	m.hasCredit("11")
	reply := topUp(t, s.Client, JSON{"api_key": m.key, "merchant_name": " "}, nil)
	assert.Equal(t, "text/html; charset=utf-8", reply.Header.Get("Content-Type"))
	s.Get(t, account).Has(t, JSON{"name": "商家 A", "kind": "merchant", "status": "active", "credit": 12, "totalCredit": 16})
}

func aTopUpTakesOnlyAMerchantsKey(t *testing.T, s *server.Server) {
	rotated, deleted, erased := newMerchant(t, s.Client, 1), newMerchant(t, s.Client, 1), newMerchant(t, s.Client, 1)
	current := rotated.manage(http.MethodPost, "/v1/keys/"+rotated.keyID+"/rotate", JSON{"graceSeconds": 60}).Text("key")
	deleted.manage(http.MethodDelete, "/v1/keys/"+deleted.keyID, nil)
	erased.manage(http.MethodPost, "/v1/accounts/"+erased.account+"/erase", nil)
	bearer, accessKey := s.Key(t, nil, nil).Text("key"), s.Account(t, JSON{"kind": "distributor"}).Text("accessKey")
	for _, key := range []string{rotated.key, deleted.key, erased.key, bearer, accessKey} {
		says(t, topUp(t, s.Client, JSON{"api_key": key}, nil), http.StatusBadRequest, "api_key is another kind of key, or has been rotated, deleted or erased")
	}
	says(t, topUp(t, s.Client, JSON{"api_key": current}, nil), http.StatusOK, "ok")
	rotated.hasCredit("2")
}

func TestTheFormRefusesBadInputAndOpensNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for _, c := range []struct {
		fields JSON
		status int
		text   string
	}{
		{JSON{"password": "wrong", "api_key": ""}, 401, "invalid password"},
		{JSON{"password": ""}, 401, "invalid password"},
		{JSON{"api_key": " ", "credit_delta": 0}, 400, "api_key is required"},
		{JSON{"api_key": strings.Repeat("k", 129)}, 400, "api_key must be at most 128 characters"},
		{JSON{"credit_delta": 0}, 400, "credit_delta must be > 0"},
		{JSON{"credit_delta": -5}, 400, "credit_delta must be > 0"},
		{JSON{"credit_delta": "1.5"}, 400, "credit_delta must be > 0"},
		{JSON{"credit_delta": 1 << 53}, 400, "credit_delta must be below 2^53"},
		{JSON{"merchant_name": "a\nb"}, 400, "merchant_name must not contain control characters"},
	} {
		reply := topUp(t, s.Client, JSON{"api_key": "key"}.With(c.fields), nil)
		says(t, reply, c.status, c.text)
		assert.Equal(t, "text/plain; charset=utf-8", reply.Header.Get("Content-Type"))
	}
	assert.Equal(t, http.StatusForbidden, topUp(t, s.Client, JSON{"api_key": "key"}, map[string]string{"Sec-Fetch-Site": "cross-site"}).Status)

	unset := s.Another(t, func(c *node.Config) { c.Secrets.AdminPasswordMD5 = "" })
	says(t, topUp(t, unset.Client, JSON{"api_key": "key", "password": ""}, nil), http.StatusInternalServerError, "ADMIN_PASSWORD_MD5 not set")
	assert.Empty(t, s.Get(t, "/v1/accounts").List("items"))

	page := s.Do(t, server.Request{Method: http.MethodGet, Path: "/admin"})
	require.Equal(t, "text/html; charset=utf-8", page.Header.Get("Content-Type"))
	for _, part := range []string{`action="/admin/api_keys/add"`, `name="password"`, `name="api_key"`, `name="merchant_name"`, `name="credit_delta"`} {
		assert.Contains(t, page.Text, part)
	}
}

func TestTenWrongPasswordsShutAnAddressOutForAMinute(t *testing.T) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Proxies = httpio.Proxies{netip.MustParsePrefix("127.0.0.0/8")} })
	nodes := []*server.Server{s, s.Another(t)}
	try := func(on int, password, address string) int {
		return topUp(t, nodes[on%2].Client, JSON{"api_key": "key", "password": password}, map[string]string{"X-Forwarded-For": address}).Status
	}
	for guesser, neighbour := range map[string]string{"192.0.2.1": "192.0.2.1", "2001:db8::1": "2001:db8::2"} {
		assert.Equal(t, map[int]int{401: 10, 429: 4}, testrig.Count(testrig.Parallel(14, func(i int) int { return try(i, "wrong", guesser) })))
		assert.Equal(t, http.StatusTooManyRequests, try(0, server.AdminPassword, neighbour))
		assert.Equal(t, http.StatusOK, try(0, server.AdminPassword, "192.0.2.2"))
		s.Clock.Advance(time.Minute)
		assert.Equal(t, http.StatusOK, try(0, server.AdminPassword, guesser))
	}
}
