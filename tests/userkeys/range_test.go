package userkeys_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"keyledger/internal/testrig/server"
)

func invoking(t *testing.T, endpoint JSON) (*server.Server, user) {
	api := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(api.Close)
	s := server.Start(t, server.SQLite(t))
	operate(t, s, http.MethodPut, "/v1/endpoints/1", endpoint.With(JSON{"resource": "interfaces", "upstream": JSON{"url": api.URL}}))
	return s, newUser(t, s)
}

func TestInvokeHoldsAKeyToTheRangeThatItsEndpointNames(t *testing.T) {
	s, u := invoking(t, JSON{"startParam": "from", "endParam": "to"})
	operate(t, s, http.MethodPatch, u.key(t), JSON{"maxTimeRange": 60})
	for _, params := range []string{``, `[1]`, `{"from": null}`, `{"from": 100, "to": "160"}`} {
		succeeds(t, invoke(t, s, u.cookie, 1, params))
	}
	for _, params := range []string{`{"from": 100, "to": 161}`, `{"from": 100}`, `{"from": [100], "to": 160}`, `{"FROM": 1}`} {
		fails(t, invoke(t, s, u.cookie, 1, params), 40101, "range")
	}
}

func TestAUserWhoIsKnownCanSendALargeBody(t *testing.T) {
	s, u := invoking(t, JSON{})
	succeeds(t, invoke(t, s, u.cookie, 1, `"`+strings.Repeat("x", 900<<10)+`"`))
	body := JSON{"id": 1, "userRequestParams": "{}", "padding": strings.Repeat(" ", 900<<10)}
	succeeds(t, call(t, s, "/interfaceInfo/invoke", sign(s, u.data(t, "/user/generate/keys"), "{}"), body))
}
