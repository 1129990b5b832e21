package proxy_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

func (s shop) counter(t *testing.T, name string) int {
	found := regexp.MustCompile(`(?m)^` + name + ` (\d+)$`).FindStringSubmatch(s.metrics(t))
	require.NotNil(t, found, name)
	count, err := strconv.Atoi(found[1])
	require.NoError(t, err)
	return count
}

// announce begins a call, and sends none of its body. It reports whether the proxy asked for that.
func (s shop) announce(t *testing.T, key JSON, size int) (_ net.Conn, asked bool) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	const head = "POST %s HTTP/1.1\r\nHost: shop\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n" +
		"Expect: 100-continue\r\n\r\n"
	_, err = fmt.Fprintf(conn, head, chatPath, key.Text("key"), size)
	require.NoError(t, err)
	status, err := bufio.NewReader(conn).ReadString('\n')
	require.NoError(t, err)
	return conn, status == "HTTP/1.1 100 Continue\r\n"
}

func TestAFloodOfCallsThatCostNothingIsDelayedAndPaidCallsAreNot(t *testing.T) {
	t.Parallel()
	// A key then has ten units, and gets one back each second. A request with this header takes twenty.
	s := open(t, server.SQLite(t), func(c *node.Config) { c.Limits.StrangerRate, c.Limits.StrangerDelay = 1, time.Nanosecond })
	costly := map[string]string{"Padding": strings.Repeat("a", 40<<10)}
	delayed := func() int { return s.counter(t, "keyledger_http_delayed_replies_total") }
	// One of these delays may be that of the request for the metrics.
	delaysOf := func(keys []JSON, request server.Request, status int) int {
		before := delayed()
		for _, key := range keys {
			request.Token, request.Header = key.Text("key"), costly
			require.Equal(t, status, s.Do(t, request).Status)
		}
		return delayed() - before
	}
	call := func(body any) server.Request {
		return server.Request{Method: http.MethodPost, Path: chatPath, Body: body}
	}
	for name, c := range map[string]struct {
		request server.Request
		status  int
	}{
		"no such route":           {server.Request{Method: http.MethodGet, Path: "/proxy/openai/files"}, http.StatusNotFound},
		"free":                    {server.Request{Method: http.MethodGet, Path: "/proxy/openai/dashboard/billing/usage"}, http.StatusOK},
		"invalid":                 {call(chat("Hi", JSON{"background": true})), http.StatusBadRequest},
		"too dear":                {call(chat("Hi", JSON{"n": 1000})), http.StatusPaymentRequired},
		"refused by the provider": {call(chat(s.Will(Script{Status: http.StatusConflict, Body: `{}`}), nil)), http.StatusConflict},
	} {
		var keys []JSON
		for range 4 {
			keys = append(keys, s.Key(t, s.Account(t, JSON{"funds": "1"}), nil))
		}
		flood := slices.Repeat(keys[:1], 10)
		require.Greater(t, delaysOf(flood, c.request, c.status), 1, name)
		require.LessOrEqual(t, delaysOf(flood, call(chat("Hi", nil)), http.StatusOK), 1, name)
		require.LessOrEqual(t, delaysOf(keys[1:], c.request, c.status), 1, "%s: other keys at its address", name)
	}
}

func TestAKeysRateBoundsTheCallsThatTheProviderRefuses(t *testing.T) {
	s := open(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"ratePerMinute": 2})
	for _, status := range []int{http.StatusBadRequest, http.StatusBadRequest, http.StatusTooManyRequests} {
		s.post(t, key, chatPath, chat(s.Will(Script{Status: http.StatusBadRequest, Body: `{}`}), nil)).Expect(t, status)
	}
	require.Len(t, s.Calls(), 2)
}

func TestAKeyThatHasAnnouncedTooManyBytesIsNotAskedForMoreAtOnce(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	waits := func() int { return s.counter(t, "keyledger_proxy_body_waits_total") }
	uploads := 0
	for ; waits() == 0; uploads++ {
		require.Less(t, uploads, 200, "no upload has had to wait")
		conn, asked := s.announce(t, key, 32<<20)
		require.True(t, asked)
		require.NoError(t, conn.Close())
	}
	require.Greater(t, uploads, 15, "a key can have 500 MB at once")
	large := chat(strings.Repeat("word ", 2000), nil)
	s.post(t, s.Key(t, nil, nil), chatPath, large).Expect(t, http.StatusOK)
	require.Equal(t, 1, waits(), "another account's call does not wait")
	s.post(t, key, chatPath, large).Expect(t, http.StatusOK)
}
