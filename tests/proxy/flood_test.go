package proxy_test

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

var delayedReplies = regexp.MustCompile(`(?m)^keyledger_http_delayed_replies_total (\d+)$`)

func TestAFloodOfCallsThatCostNothingIsDelayedAndPaidCallsAreNot(t *testing.T) {
	// A key can then make ten unpaid calls at once, and one more each second.
	s := open(t, server.SQLite(t), func(c *node.Config) { c.Limits.StrangerRate, c.Limits.StrangerDelay = 1, time.Nanosecond })
	delayed := func() int {
		count, err := strconv.Atoi(delayedReplies.FindStringSubmatch(s.metrics(t))[1])
		require.NoError(t, err)
		return count
	}
	delaysOf := func(key JSON, request server.Request, status int) int {
		request.Token = key.Text("key")
		before := delayed()
		for range 40 {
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
		key := s.Key(t, s.Account(t, JSON{"funds": "1"}), nil)
		// One delay may be that of the request for the metrics.
		require.Greater(t, delaysOf(key, c.request, c.status), 1, name)
		require.LessOrEqual(t, delaysOf(key, call(chat("Hi", nil)), http.StatusOK), 1, name)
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
	s := open(t, server.SQLite(t))
	key, began := s.Key(t, nil, nil), time.Now()
	for range 17 { // The first 16 cost a third of a second more than a key can have at once.
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
		require.NoError(t, err)
		_, err = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: shop\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n",
			chatPath, key.Text("key"), 32<<20)
		require.NoError(t, err)
		status, err := bufio.NewReader(conn).ReadString('\n')
		require.NoError(t, errors.Join(err, conn.Close()))
		require.Equal(t, "HTTP/1.1 100 Continue\r\n", status)
	}
	require.Greater(t, time.Since(began), time.Second/3)
	s.post(t, key, chatPath, chat(strings.Repeat("word ", 2000), nil)).Expect(t, http.StatusOK)
}
