package partner_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keyledger/internal/testrig/server"
)

func TestAKeyExpiresWhenItsCreatorSays(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	const midnight = "2026-07-16T00:00:00Z"
	var key JSON
	for _, spelling := range []any{"2026-07-16T08:00:00+08:00", "2026-07-16T00:00:00.000Z", "2026-07-16 00:00:00", "2026-07-16", 1784160000, "1784160000000"} {
		key = create(t, s, JSON{"expiresAt": spelling})
		s.Get(t, "/v1/keys/"+key.Text("keyId")).Has(t, JSON{"expiresAt": midnight})
	}
	for _, never := range []any{nil, "", 0} {
		s.Get(t, "/v1/keys/"+create(t, s, JSON{"expiresAt": never}).Text("keyId")).Has(t, JSON{"expiresAt": nil})
	}
	for _, bad := range []any{"soon", true, -1, 30, "2026-02-30"} {
		refused(t, call(t, s, "create", JSON{"name": "X", "expiresAt": bad}), http.StatusBadRequest, 1001, "expiresAt must be a time, such as 2030-01-01T00:00:00Z")
	}
	hidden := JSON{"app": "1&expiresAt=" + midnight, "name": "X", "sign": sign("app=1&expiresAt=" + midnight + "&name=X")}
	refused(t, post(t, s, "create", hidden), http.StatusBadRequest, 1001, "app must not contain & followed by a parameter's name and =")

	ask := JSON{"key": key["apiKey"], "resource": "claude"}
	s.Verify(t, ask).Has(t, JSON{"code": "VALID"})
	s.Clock.Advance(12 * time.Hour)
	s.Verify(t, ask).Has(t, JSON{"code": "EXPIRED"})
}

func TestTooManyParametersAreRefusedBeforeTheyAreSorted(t *testing.T) {
	s, params := server.Start(t, server.SQLite(t)), JSON{"name": "X"}
	for i := range 999 {
		params[fmt.Sprint("p", i)] = i
	}
	data(t, call(t, s, "create", params))
	// Only sorting them can show that a signature is wrong.
	params["sign"] = sign("something else")
	post(t, s, "create", params).Expect(t, http.StatusUnauthorized)
	params["more"] = 1
	refused(t, post(t, s, "create", params), http.StatusBadRequest, 1001, "a request may have at most 1000 parameters")
}
