package partner_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

var routes = []string{"create", "usage", "usage-details"}

func signWith(secret, text string) string {
	return fmt.Sprintf("%X", sha256.Sum256([]byte(text+secret)))
}

func sign(text string) string { return signWith(server.PartnerSecret, text) }

func post(t *testing.T, s *server.Server, route string, body any) server.Reply {
	t.Helper()
	return s.Do(t, server.Request{Method: http.MethodPost, Path: "/partner/api-key/" + route, Body: body})
}

// call signs parameters that are strings, numbers, booleans or null, and sends them as JSON.
func call(t *testing.T, s *server.Server, route string, params JSON) server.Reply {
	t.Helper()
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(params)) {
		pairs = append(pairs, name+"="+strings.Replace(fmt.Sprint(params[name]), "<nil>", "null", 1))
	}
	return post(t, s, route, params.With(JSON{"sign": sign(strings.Join(pairs, "&"))}))
}

func data(t *testing.T, reply server.Reply) JSON {
	t.Helper()
	return reply.Expect(t, http.StatusOK).Has(t, JSON{"code": 0, "msg": "success"}).Object("data")
}

func create(t *testing.T, s *server.Server, params JSON) JSON {
	t.Helper()
	return data(t, call(t, s, "create", JSON{"name": server.Unique()}.With(params)))
}

func refused(t *testing.T, reply server.Reply, status, code int, msg string) {
	t.Helper()
	reply.Expect(t, status).Has(t, JSON{"code": code, "msg": msg, "data": nil})
}
