package console_test

import (
	"net/http"
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestDemoHasAMonthOfEveryAPIAndLeavesNothingBehind(t *testing.T) {
	address, temporary := server.FreeAddress(t), t.TempDir()
	command := server.Command(t, "demo", "--listen", address)
	command.Env = append(command.Env, "TMPDIR="+temporary)
	demo := server.Spawn(t, address, command)
	link := regexp.MustCompile(`http://` + regexp.QuoteMeta(address) + `/console#token=(\w+)\n`)
	require.Eventually(t, func() bool { return link.MatchString(demo.Logs()) }, 3*time.Minute, 50*time.Millisecond)
	get := func(path string) JSON {
		return demo.Do(t, server.Request{Method: http.MethodGet, Path: path, Token: link.FindStringSubmatch(demo.Logs())[1]}).Expect(t, http.StatusOK)
	}

	get("/v1/me").Has(t, JSON{"role": "admin"})
	demo.Admin(t, http.MethodGet, "/v1/me", nil).Expect(t, http.StatusUnauthorized) // That token is in its environment.
	for _, kind := range []string{"standard", "partner", "applicant", "user", "merchant", "distributor"} {
		accounts := get("/v1/accounts?kind=" + kind).List("items")
		require.NotEmpty(t, accounts, kind)
		require.NotEmpty(t, get("/v1/events?limit=1&type=RequestAdmitted,OrderPlaced&account="+accounts[0].Text("id")).List("items"), kind)
	}
	overview := get("/v1/overview").Has(t, JSON{"waitingApplications": 3})
	for _, day := range overview.List("days")[:29] {
		require.NotEqual(t, "0", day.Text("requests"), day)
		require.NotEqual(t, "0", day.Text("cost"), day)
	}
	require.NotEmpty(t, overview.List("nearLimits"))
	require.NotEmpty(t, overview.List("accountsNearLimits"))
	require.NotEmpty(t, overview.List("unpricedModels"))
	for _, list := range []string{"upstreams", "endpoints", "webhooks", "tokens", "prices/own", "prices/warned", "events?type=UsageVoided"} {
		require.NotEmpty(t, get("/v1/"+list).List("items"), list)
	}
	require.Regexp(t, `^http://127\.0\.0\.1:`, get("/v1/upstreams/openai").Text("url"))
	customer := regexp.MustCompile(`/portal, with this key:\s+(\w+)`).FindStringSubmatch(demo.Logs())[1]
	demo.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/self", Token: customer}).Expect(t, http.StatusOK).Has(t, JSON{"prepaid": true, "refusal": nil})
	call := JSON{"model": "gpt-4o-mini", "max_tokens": 50, "messages": []JSON{{"role": "user", "content": "Hello"}}}
	require.NotEmpty(t, demo.Do(t, server.Request{Method: http.MethodPost, Path: "/proxy/openai/chat/completions", Token: customer, Body: call}).Header.Get("Keyledger-Cost"))
	for _, status := range []string{"Pending", "In+progress", "Completed", "Partial", "Canceled"} {
		require.NotEmpty(t, get("/v1/orders?status="+status).List("items"), status)
	}
	for deadline := time.Now().Add(patience); get("/v1/overview").Object("total")["requests"] == overview.Object("total")["requests"]; time.Sleep(250 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "no live traffic came")
	}

	entries := func(folder string) []os.DirEntry {
		found, err := os.ReadDir(folder)
		require.NoError(t, err)
		return found
	}
	require.Len(t, entries(temporary), 1)
	require.NoError(t, command.Process.Signal(os.Interrupt))
	require.Zero(t, demo.Wait())
	require.Empty(t, entries(temporary))
	require.Empty(t, entries(command.Dir))
	require.NotRegexp(t, `"level":"(WARN|ERROR)"`, demo.Logs())
}

func TestDemoListensOnLoopbackOnly(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		result := server.Run(t, server.Command(t, "demo", "--listen", address))
		require.Equal(t, 1, result.Code)
		require.Contains(t, result.Stderr, "must be a loopback address")
	}
}
