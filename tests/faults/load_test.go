// Package faults_test breaks real processes and disks under load, and checks what is left.
package faults_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

var long = flag.Bool("long", false, "run ten times as long")

func times(n int) int {
	if *long {
		return 10 * n
	}
	return n
}

var client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 32}}

// try returns nil unless the server answered with success, since here it often cannot.
func try(t *testing.T, method, url, idempotencyKey string, body JSON) JSON {
	text, _ := json.Marshal(body)
	request, _ := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(text))
	request.Header.Set("Authorization", "Bearer "+server.Admin)
	request.Header.Set("Idempotency-Key", idempotencyKey)
	response, err := client.Do(request)
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	var reply JSON
	decoder := json.NewDecoder(response.Body)
	decoder.UseNumber()
	if err := decoder.Decode(&reply); err != nil || response.StatusCode != http.StatusOK {
		if response.StatusCode != http.StatusOK && response.StatusCode != http.StatusServiceUnavailable {
			t.Errorf("%s %s: %d %v", method, url, response.StatusCode, reply)
		}
		return nil
	}
	return reply
}

const startingCredit = 1_000_000

// load spends one credit with each request, and remembers which were acknowledged.
type load struct {
	t    *testing.T
	keys []JSON

	sent            atomic.Int64
	mu              sync.Mutex
	acked, doubtful []int64
}

func newLoad(t *testing.T, on server.Client) *load {
	l := &load{t: t}
	for range 3 {
		l.keys = append(l.keys, on.Key(t, on.Account(t, JSON{"credit": startingCredit}), nil))
	}
	return l
}

func (l *load) send(url string, n int64) bool {
	verdict := try(l.t, "POST", url+"/v1/verify", fmt.Sprint(n), JSON{"key": l.keys[n%3]["key"], "credits": 1})
	if verdict != nil && verdict["code"] != "VALID" {
		l.t.Errorf("request %d: %v", n, verdict)
	}
	return verdict != nil
}

// until sends requests in parallel, calls strike once so many have been acknowledged, and returns when
// every sender has met a failure.
func (l *load) until(url string, acks int64, strike func()) {
	var acked atomic.Int64
	testrig.Parallel(16, func(int) bool {
		for ok := true; ok && l.sent.Load() < startingCredit; {
			n := l.sent.Add(1)
			ok = l.send(url, n)
			l.mu.Lock()
			if ok {
				l.acked = append(l.acked, n)
			} else {
				l.doubtful = append(l.doubtful, n)
			}
			l.mu.Unlock()
			if ok && acked.Add(1) == acks {
				strike()
			}
		}
		return true
	})
	require.GreaterOrEqual(l.t, acked.Load(), acks, "requests failed before the fault")
	require.Less(l.t, l.sent.Load(), int64(startingCredit), "the fault stopped nothing")
}

// check proves that every acknowledged write is there and none twice. It then repeats those that were in
// doubt, after which each request must have been counted exactly once.
func (l *load) check(on server.Client, storage node.Storage) {
	t, stored := l.t, map[string]int{}
	for _, key := range l.keys {
		for _, event := range on.Events(t, "type=RequestAdmitted&account="+key.Text("accountId")) {
			stored[event.Text("idempotencyKey")]++
		}
	}
	for _, n := range l.acked {
		require.Equal(t, 1, stored[fmt.Sprint("verify:", l.keys[n%3]["id"], ":", n)], "acknowledged request %d", n)
	}
	for _, n := range l.doubtful {
		require.True(t, l.send(on.URL, n))
	}
	var spent int64
	for _, key := range l.keys {
		credit, err := strconv.ParseInt(on.Get(t, "/v1/accounts/"+key.Text("accountId")).Text("credit"), 10, 64)
		require.NoError(t, err)
		spent += startingCredit - credit
	}
	require.Equal(t, l.sent.Load(), spent)
	server.Run(t, server.Command(t, append([]string{"audit", "verify"}, server.Flags(storage)...)...)).Succeeds(t)
}
