package proxy_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

const places = 16

func fewPlaces(c *node.Config) { c.Limits.Calls = places }

// abandon sends a call that the provider does not answer, and hangs up once it has got there or been refused.
func (s shop) abandon(t *testing.T, key JSON, upstream, prompt string) {
	ctx, hangUp := context.WithCancel(t.Context())
	defer hangUp()
	body, err := json.Marshal(chat(prompt, nil))
	require.NoError(t, err)
	url := s.URL + "/proxy/" + upstream + "/chat/completions?key=" + key.Text("key")
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader(string(body)))
	require.NoError(t, err)
	before := len(s.Calls())
	var refused atomic.Bool
	go func() {
		defer refused.Store(true)
		if response, err := http.DefaultClient.Do(request); err == nil {
			_ = response.Body.Close()
		}
	}()
	require.Eventually(t, func() bool { return refused.Load() || len(s.Calls()) > before }, time.Minute, time.Millisecond)
}

func TestUnfinishedUploadsOfAFewAccountsLeavePlacesForOthers(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t), fewPlaces)
	begun := 0
	for range 3 {
		penniless := s.Key(t, s.Account(t, JSON{"prepaid": true}), nil)
		for range places {
			if _, asked := s.announce(t, penniless, 100); asked {
				begun++
			}
		}
	}
	s.post(t, s.Key(t, nil, nil), chatPath, chat("Hi", nil)).Expect(t, http.StatusOK)
	require.Equal(t, 8+4+1, begun, "half, the rest of three quarters, and a few")
}

func TestUnansweredCallsLeaveRoomForOthers(t *testing.T) {
	const kib, mib = 1 << 10, 1 << 20
	littleMemory := func(c *node.Config) { c.Limits.BodyMemory = 16 * mib } // Of which customers have 6 MiB.
	for name, c := range map[string]struct {
		limit               server.Option
		accounts, callsEach int
		upstream            string
		size                int
	}{
		"places, beside a few accounts":  {fewPlaces, 2, places, "openai", 0},
		"places, beside a hung upstream": {fewPlaces, places, 1, "hung", 0},
		"memory, beside a few accounts":  {littleMemory, 2, 13, "openai", 250 * kib},
		"memory, beside a hung upstream": {littleMemory, 7, 4, "hung", 250 * kib},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := open(t, server.SQLite(t), c.limit)
			s.Upstream(t, s.Client, "hung", "openai", nil)
			never, _ := stall(t)
			padding := strings.Repeat(" ", c.size)
			for range c.accounts {
				key := s.Key(t, nil, nil)
				for range c.callsEach {
					s.abandon(t, key, c.upstream, s.Will(Script{Stall: never, StallAt: -1})+padding)
				}
			}
			require.Greater(t, len(s.Calls()), places/2)
			s.post(t, s.Key(t, nil, nil), chatPath, chat("Hi"+padding, nil)).Expect(t, http.StatusOK)
		})
	}
}
