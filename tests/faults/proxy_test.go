package faults_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/netfault"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

// streams calls through the proxy on one account, and remembers how each call looked to its client.
type streams struct {
	t *testing.T
	*provider.Provider
	key JSON

	mu sync.Mutex
	// complete says, for each call that was admitted, whether its client saw the end of its last event.
	complete map[string]bool
}

func newStreams(t *testing.T, on server.Client) *streams {
	s := &streams{t: t, Provider: provider.Start(t), complete: map[string]bool{}}
	s.Upstream(t, on, "llm", "openai", nil)
	s.key = on.Key(t, on.Account(t, JSON{"funds": "1000"}), nil)
	return s
}

// begin returns once a call's headers have come. finish reads the rest, and reports whether it was complete.
func (s *streams) begin(node, prompt string) (finish func() bool) {
	body := fmt.Sprintf(`{"model": "gpt-4o", "max_tokens": 100, "stream": true, "user": %q}`, prompt)
	request, _ := http.NewRequestWithContext(s.t.Context(), http.MethodPost, node+"/proxy/llm/chat/completions", strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer "+s.key.Text("key"))
	response, err := client.Do(request) //nolint:bodyclose // finish closes it.
	return func() bool {
		if err != nil {
			return false
		}
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		if response.StatusCode != http.StatusOK {
			assert.Equal(s.t, http.StatusServiceUnavailable, response.StatusCode, string(text))
			return false
		}
		complete := bytes.Contains(text, []byte("data: [DONE]\n"))
		assert.False(s.t, !complete && err == nil, "a stream that was cut short ended normally")
		s.mu.Lock()
		defer s.mu.Unlock()
		s.complete[response.Header.Get("Keyledger-Call-Id")] = complete
		return complete
	}
}

// around streams to two nodes, strikes once some calls are complete, and goes on until as many more are.
func (s *streams) around(first, second string, strike func()) {
	var completed, goal atomic.Int64
	prompt, deadline := s.Will(provider.Script{Cut: 60}), time.Now().Add(2*time.Minute)
	enough := func() bool { return goal.Load() > 0 && completed.Load() >= goal.Load() }
	testrig.Parallel(12, func(i int) bool {
		for !enough() && time.Now().Before(deadline) {
			if !s.begin([]string{first, second}[i%2], prompt)() {
				time.Sleep(20 * time.Millisecond)
			} else if completed.Add(1) == int64(times(40)) {
				strike()
				goal.Store(completed.Load() + int64(times(40)))
			}
		}
		return true
	})
	require.True(s.t, enough(), "calls did not go on after the fault")
}

// stalled begins calls that stop in the middle of their second event until resume is called.
func (s *streams) stalled(node string) (resume func(), finish func() (complete int)) {
	wait := make(chan struct{})
	prompt := s.Will(provider.Script{Stall: wait, StallAt: 200})
	calls := testrig.Parallel(stalledCalls, func(int) func() bool { return s.begin(node, prompt) })
	return func() { close(wait) }, func() int {
		return testrig.Count(testrig.Parallel(len(calls), func(i int) bool { return calls[i]() }))[true]
	}
}

const stalledCalls = 4

func (s *streams) booked(on server.Client) (records map[string][]JSON) {
	records = map[string][]JSON{}
	for _, event := range on.Events(s.t, "type=UsageRecorded&account="+s.key.Text("accountId")) {
		id := strings.TrimPrefix(event.Text("idempotencyKey"), "usage:")
		records[id] = append(records[id], event.Object("data"))
	}
	return records
}

// check proves that every complete answer is in the books once, at its cost, and nothing is there twice.
// It returns how many of the calls that were cut are there too.
func (s *streams) check(on server.Client, storage node.Storage) (cutAndBooked int) {
	records := s.booked(on)
	for id, complete := range s.complete {
		if require.LessOrEqual(s.t, len(records[id]), 1, id); complete {
			require.Len(s.t, records[id], 1, id)
			require.Equal(s.t, "0.00015", records[id][0].Text("cost"))
		} else {
			cutAndBooked += len(records[id])
		}
	}
	server.Run(s.t, server.Command(s.t, append([]string{"audit", "verify"}, server.Flags(storage)...)...)).Succeeds(s.t)
	return cutAndBooked
}

func (s *streams) cut() int {
	cut := 0
	for _, complete := range s.complete {
		if !complete {
			cut++
		}
	}
	return cut
}

func TestKillingANodeUnderStreamsLosesNoCompleteAnswer(t *testing.T) {
	storage := server.Postgres(t)
	doomed, other := server.Serve(t, server.Flags(storage)...), server.Serve(t, server.Flags(storage)...)
	s := newStreams(t, other.Client)
	_, finish := s.stalled(doomed.URL)
	s.around(doomed.URL, other.URL, doomed.Kill)
	require.Zero(t, finish())
	require.LessOrEqual(t, s.check(other.Client, storage), s.cut()-stalledCalls, "a call that dies with its process is not charged")

	// Nobody uses the account again, so only the job for what falls due can book them.
	other.Kill()
	later := server.Start(t, storage, func(c *node.Config) { c.Clock = func() time.Time { return time.Now().Add(time.Hour) } })
	admitted := later.Events(t, "type=RequestAdmitted&account="+s.key.Text("accountId"))
	require.Eventually(t, func() bool { return len(s.booked(later.Client)) == len(admitted) }, time.Minute, 20*time.Millisecond)
	lost := 0
	for _, records := range s.booked(later.Client) {
		if require.Len(t, records, 1); records[0]["unserved"] == "lost" {
			records[0].Has(t, JSON{"cost": "0"})
			require.NotEqual(t, "0", records[0].Text("listCost"))
			lost++
		}
	}
	require.GreaterOrEqual(t, lost, stalledCalls)
}

func TestAShutdownLetsStreamsFinishAndBooksThoseThatItCuts(t *testing.T) {
	storage := server.Postgres(t)
	leaving, other := server.Serve(t, append(server.Flags(storage), "--proxy-drain", "4s")...), server.Serve(t, server.Flags(storage)...)
	s := newStreams(t, other.Client)
	resume, finishSlow := s.stalled(leaving.URL)
	_, finishStuck := s.stalled(leaving.URL)
	s.around(leaving.URL, other.URL, func() {
		assert.NoError(t, leaving.Command.Process.Signal(syscall.SIGTERM))
		assert.Eventually(t, func() bool { return strings.Contains(leaving.Logs(), "shutting down") }, time.Minute, 5*time.Millisecond)
		resume()
	})
	require.Equal(t, stalledCalls, finishSlow())
	require.Zero(t, finishStuck())
	require.Zero(t, leaving.Wait())
	require.Equal(t, s.cut(), s.check(other.Client, storage))
	other.Get(t, "/v1/keys/"+s.key.Text("id")).Has(t, JSON{"heldCost": "0"})
}

func TestCallsThatEndWhileTheStoreIsAwayAreBookedWhenItIsBack(t *testing.T) {
	storage := server.Postgres(t)
	address, err := url.Parse(storage.DB)
	require.NoError(t, err)
	link := netfault.Proxy(t, address.Host)
	address.Host = link.Addr().String()
	first := server.Start(t, node.Storage{DB: address.String()}, func(c *node.Config) { c.Metering.BookingWait, c.Clock = 300*time.Millisecond, time.Now })
	patient := first.Another(t, func(c *node.Config) { c.Metering.BookingWait = time.Minute })
	s := newStreams(t, first.Client)
	resumeFirst, finishFirst := s.stalled(first.URL)
	resumePatient, finishPatient := s.stalled(patient.URL)
	s.around(first.URL, patient.URL, func() {
		link.Cut()
		resumeFirst()
		resumePatient()
		assert.Zero(t, finishFirst(), "a reply ended while it could not be booked")
		link.Heal()
	})
	require.Equal(t, stalledCalls, finishPatient())
	require.Eventually(t, func() bool { return len(s.booked(first.Client)) >= len(s.complete) }, time.Minute, 50*time.Millisecond)
	require.Equal(t, s.cut(), s.check(first.Client, storage))
}
