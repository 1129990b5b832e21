package proxy_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func (s shop) prepaid(t *testing.T, funds string) (key JSON) {
	return s.Key(t, s.Account(t, JSON{"funds": funds}), nil)
}

func (s shop) awaitWaiting(t *testing.T, calls int) {
	t.Helper()
	want := fmt.Sprintf("\nkeyledger_proxy_waiting_calls %d\n", calls)
	require.Eventually(t, func() bool { return strings.Contains(s.metrics(t), want) }, time.Minute, 5*time.Millisecond)
}

// queue makes a call that has to wait, and returns once it does. The function returns its status, or 0 if it is left.
func (s shop) queue(ctx context.Context, t *testing.T, key JSON, prompt string, place int) (status func() int) {
	body := fmt.Sprintf(`{"model": "gpt-4o", "max_tokens": 1000, "user": %q}`, prompt)
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, s.URL+chatPath, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+key.Text("key"))
	ended := make(chan int, 1)
	go func() {
		defer close(ended)
		if response, err := http.DefaultClient.Do(request); err == nil {
			_, _ = io.Copy(io.Discard, response.Body)
			_ = response.Body.Close()
			ended <- response.StatusCode
		}
	}()
	s.awaitWaiting(t, place)
	return func() int { return <-ended }
}

func TestAnAgentRunsOnADollarWithALoweredCap(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	text := strings.Repeat("word ", 10_000)
	for field, call := range map[string]struct {
		path string
		body JSON
	}{
		"max_tokens":        {"anthropic/v1/messages", chat(text, JSON{"model": "claude-opus-5", "max_tokens": 128_000})},
		"max_output_tokens": {"openai/responses", JSON{"model": "gpt-5.5", "store": false, "input": text}},
		"maxOutputTokens":   {"gemini/v1beta/models/gemini-2.5-pro:generateContent", JSON{"contents": []JSON{{"parts": []JSON{{"text": text}}}}}},
	} {
		reply := s.post(t, s.prepaid(t, "1"), "/proxy/"+call.path, call.body)
		reply.Expect(t, http.StatusOK)
		require.Regexp(t, `^\d{5}$`, reply.Header.Get("Keyledger-Output-Cap"))
		require.Contains(t, s.Last().Body, fmt.Sprintf("%q:%s", field, reply.Header.Get("Keyledger-Output-Cap")))

		plenty := s.post(t, s.prepaid(t, "1000"), "/proxy/"+call.path, call.body)
		require.Empty(t, plenty.Header.Get("Keyledger-Output-Cap"))
		require.NotContains(t, s.Last().Body, reply.Header.Get("Keyledger-Output-Cap"))
	}
	s.audit(t)
}

func TestParallelCallsOnTwoNodesWaitForTheMoney(t *testing.T) {
	testrig.Long(t)
	t.Parallel()
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		s := open(t, storage)
		other := s
		other.Server = s.Another(t)
		other.URL = other.Server.URL
		// A call holds twice about $0.0103, so three fit.
		key := s.Key(t, s.Account(t, JSON{"funds": "0.07", "priceMultiplier": "2"}), nil)
		wait, resume := stall(t)
		for range 3 {
			begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))
		}
		var waiting []func() int
		for i := range 6 {
			waiting = append(waiting, []shop{s, other}[i%2].queue(t.Context(), t, key, "", i/2+1))
		}
		require.Len(t, s.Calls(), 3)
		s.expectBooks(t, key, "0", "0.061875")
		assert.Contains(t, refused(t, s.post(t, key, chatPath, chat(strings.Repeat("word", 20_000), nil)), 402, "INSUFFICIENT_FUNDS"),
			"for its input and a short answer, and $0.07 is left")
		resume()
		for _, status := range waiting {
			require.Equal(t, http.StatusOK, status())
		}
		s.awaitSettled(t, key)
		s.Get(t, "/v1/accounts/"+key.Text("accountId")).Has(t, JSON{"funds": "0.0673"})
		s.audit(t)
	})
}

func TestCallsUnderOneLimitGoInTheOrderInWhichTheyCame(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	account := s.Account(t, JSON{"funds": "100"})
	key, sibling := s.Key(t, account, JSON{"costLimit": "0.015"}), s.Key(t, account, nil)
	wait, resume := stall(t)
	begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))

	leaving, leave := context.WithCancel(t.Context())
	left := s.queue(leaving, t, key, "left", 1)
	first, second := s.queue(t.Context(), t, key, "first", 2), s.queue(t.Context(), t, key, "second", 3)
	s.post(t, sibling, chatPath, chat("another limit", nil)).Expect(t, http.StatusOK)
	leave()
	require.Zero(t, left())
	s.awaitWaiting(t, 2)

	resume()
	require.Equal(t, []int{200, 200}, []int{first(), second()})
	calls := s.Calls()
	require.Len(t, calls, 4)
	require.Contains(t, calls[2].Body, "first")
	require.Contains(t, calls[3].Body, "second")
}

func TestAWaitEndsWithAPaymentOrIn429(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	hasty := s.Another(t, func(c *node.Config) { c.Metering.MoneyWait = time.Millisecond })
	key := s.prepaid(t, "0.015")
	wait, _ := stall(t)
	begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))

	reply := hasty.Do(t, server.Request{Method: http.MethodPost, Path: chatPath, Token: key.Text("key"), Body: chat("", nil)})
	refused(t, reply, http.StatusTooManyRequests, "INSUFFICIENT_FUNDS")
	require.Equal(t, "1", reply.Header.Get("Retry-After"))

	status := s.queue(t.Context(), t, key, "", 1)
	s.Admin(t, http.MethodPost, "/v1/accounts/"+key.Text("accountId")+"/funds", JSON{"amount": "1"}).Expect(t, http.StatusOK)
	require.Equal(t, http.StatusOK, status())
}

func TestParallelCallsWithHiddenInputOverdrawByOneCall(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	key := s.prepaid(t, "0.5")
	// Each call reads a page that costs $0.285.
	page := s.Will(Script{Body: `{"model":"claude-sonnet-4-5","content":[{"text":"Yes"}],"usage":{"input_tokens":95000}}`})
	body := chat(page, JSON{"model": "claude-sonnet-4-5", "tools": []JSON{{"type": "web_fetch_20250910", "name": "web_fetch"}}})
	statuses := testrig.Parallel(32, func(int) int { return s.post(t, key, "/proxy/anthropic/v1/messages", body).Status })
	require.Equal(t, map[int]int{200: 2, 402: 30}, testrig.Count(statuses))
	s.Get(t, "/v1/accounts/"+key.Text("accountId")).Has(t, JSON{"funds": "-0.07"})
	s.audit(t)
}

func TestTheLastRefusalShowsUntilItIsMended(t *testing.T) {
	t.Parallel()
	for name, storage := range map[string]func(testing.TB) node.Storage{"sqlite": server.SQLite, "postgres": server.Postgres} {
		t.Run(name, func(t *testing.T) {
			s := open(t, storage(t))
			key := s.prepaid(t, "0.005")
			shown := func(want any) {
				t.Helper()
				s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/self", Token: key.Text("key")}).Expect(t, 200).Has(t, JSON{"lastRefusal": want})
				for _, query := range []string{"keys=" + key.Text("id"), "accounts=" + key.Text("accountId")} {
					s.Get(t, "/v1/outlook?"+query).List("items")[0].Has(t, JSON{"code": "VALID", "lastRefusal": want})
				}
			}
			refuse := func(left string) {
				t.Helper()
				refused(t, s.post(t, key, chatPath, `{"model":"gpt-4o"}`), 402, "INSUFFICIENT_FUNDS")
				shown(JSON{"at": s.Clock.Now(), "model": "gpt-4o", "needed": "0.0102525", "left": left})
			}
			shown(nil)
			refuse("0.005")
			s.post(t, key, chatPath, chat("", JSON{"max_tokens": 10})).Expect(t, http.StatusOK)
			shown(nil)
			refuse("0.00485")
			s.Admin(t, http.MethodPost, "/v1/accounts/"+key.Text("accountId")+"/funds", JSON{"amount": "1"}).Expect(t, http.StatusOK)
			shown(nil)
			s.audit(t)
		})
	}
}

func TestAWaitingCallHoldsNoPlace(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t), fewPlaces)
	key := s.prepaid(t, "0.015")
	wait, resume := stall(t)
	begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))
	var waiting []func() int
	for i := range 2 * places {
		waiting = append(waiting, s.queue(t.Context(), t, key, "", i+1))
	}
	require.Contains(t, s.metrics(t), "\nkeyledger_proxy_calls_in_flight 1\n")
	resume()
	for _, status := range waiting {
		require.Equal(t, http.StatusOK, status())
	}
}
