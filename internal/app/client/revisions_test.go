package client

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile"
)

// books stands in for a server, so that a test can stop it between any two requests.
type books struct {
	mutex sync.Mutex
	costs map[string]domain.Money
	void  map[string]bool
	// requests counts those that have come, and the one numbered failing is refused.
	requests, failing int
}

func (b *books) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	var body struct {
		Records []usagefile.Record `json:"records"`
		KeyID   string             `json:"keyId"`
		IDs     []string           `json:"ids"`
	}
	if b.requests++; b.requests == b.failing || json.UnmarshalRead(r.Body, &body) != nil || len(body.IDs) > domain.MaxBatch {
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	var results []result
	for _, record := range body.Records {
		name := string(record.KeyID) + record.ID
		switch cost, known := b.costs[name]; {
		case !known:
			b.costs[name] = *record.Cost
			results = append(results, result{Status: "recorded", Cost: record.Cost, PricedAs: "n", Warnings: []string{"no rate for " + record.Model}})
		case cost == *record.Cost:
			results = append(results, result{Status: "duplicate", Voided: b.void[name], Warnings: []string{"said before"}})
		default:
			results = append(results, result{Status: "rejected", Voided: b.void[name], Code: "IDEMPOTENCY_CONFLICT", Error: "id was already used, in this account, for other content"})
		}
	}
	for _, id := range body.IDs {
		switch cost, known := b.costs[body.KeyID+id]; {
		case r.URL.Path == "/v1/usage/find":
			status := map[bool]string{false: "recorded", true: "voided"}[b.void[body.KeyID+id]]
			results = append(results, result{Status: map[bool]string{false: "unused", true: status}[known]})
		case !known:
			results = append(results, result{Status: "rejected", Error: "no such record"})
		case b.void[body.KeyID+id]:
			results = append(results, result{Status: "duplicate"})
		default:
			b.void[body.KeyID+id] = true
			results = append(results, result{Status: "voided", Cost: &cost})
		}
	}
	_ = json.MarshalWrite(w, map[string][]result{"results": results})
}

func (b *books) bill() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	var sum domain.Money
	for name, cost := range b.costs {
		if !b.void[name] {
			sum = sum.Add(cost)
		}
	}
	return sum.String()
}

func (b *books) failAfter(requests int) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.failing = b.requests + requests + 1
}

func openBooks(t *testing.T) (*books, *Client) {
	b := &books{costs: map[string]domain.Money{}, void: map[string]bool{}}
	server := httptest.NewServer(b)
	t.Cleanup(server.Close)
	c, err := New(server.URL, "token", "the test")
	require.NoError(t, err)
	return b, c
}

func fileOf(t *testing.T, content string) *usagefile.File {
	text, err := textfile.New(t.Context(), io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), "")
	require.NoError(t, err)
	file, err := usagefile.New(t.Context(), text, usagefile.Options{KeyID: "k", Zone: time.UTC, Now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)})
	require.NoError(t, err)
	return file
}

// download is a report of two days: one of $1, and one that has come to this cost so far.
func download(t *testing.T, cost int) *usagefile.File {
	return fileOf(t, fmt.Sprintf("day,model,requests,inputTokens,outputTokens,cost,unpricedRequests\n2025-05-01,m,2,0,0,1,0\n2025-05-02,m,2,0,0,%d,0\n", cost))
}

var plainly, replacing = Sending{Progress: func(int64) {}}, Sending{Replace: true, Progress: func(int64) {}}

func TestADayThatHasGrownCountsOnce(t *testing.T) {
	b, c := openBooks(t)
	send := func(cost int, how Sending) Summary {
		summary, err := c.SendUsage(t.Context(), download(t, cost), how)
		require.NoError(t, err)
		require.EqualValues(t, 2, summary.Answered())
		return summary
	}
	send(10, plainly)
	require.EqualValues(t, 1, send(20, plainly).Changed)
	require.Equal(t, "11", b.bill())
	require.Equal(t, "10", send(20, replacing).ReplacedCost.String())
	require.EqualValues(t, 1, send(30, replacing).Replaced)
	require.EqualValues(t, 2, send(30, replacing).Duplicate)
	for _, earlier := range []int{20, 10, 30} {
		require.EqualValues(t, 1, send(earlier, replacing).Replaced)
		require.EqualValues(t, 2, send(earlier, plainly).Duplicate)
		require.Equal(t, fmt.Sprint(earlier+1), b.bill())
	}
	require.Equal(t, "31", b.bill())

	voided, err := c.VoidUsage(t.Context(), download(t, 10), plainly)
	require.NoError(t, err)
	require.Equal(t, "31 0", voided.Cost.String()+" "+b.bill())
	voided, err = c.VoidUsage(t.Context(), download(t, 10), plainly)
	require.NoError(t, err)
	require.Equal(t, VoidSummary{Duplicate: 2}, voided)
}

func TestAReplacementThatStopsIsFinishedByTheNext(t *testing.T) {
	for requests := range 3 {
		b, c := openBooks(t)
		_, err := c.SendUsage(t.Context(), download(t, 10), plainly)
		require.NoError(t, err)
		b.failAfter(requests)
		_, err = c.SendUsage(t.Context(), download(t, 20), replacing)
		require.Error(t, err)
		require.Contains(t, []string{"11", "1"}, b.bill())
		_, err = c.SendUsage(t.Context(), download(t, 20), replacing)
		require.NoError(t, err)
		require.Equal(t, "21", b.bill())
	}
}

func TestAPlainFilesRecordsAreNeverReplaced(t *testing.T) {
	b, c := openBooks(t)
	for _, cost := range []string{"1", "2"} {
		_, err := c.SendUsage(t.Context(), fileOf(t, "id,cost\na,"+cost), replacing)
		require.NoError(t, err)
		require.Equal(t, "1", b.bill())
	}
}

func TestVoidingGoesByKeyInBatchesAndWarningsAreGrouped(t *testing.T) {
	b, c := openBooks(t)
	content := "keyId,model,cost\n" + strings.Repeat("a,m,1\nb,n,1\na,m,1\n", 700)
	sent, err := c.SendUsage(t.Context(), fileOf(t, content), plainly)
	require.NoError(t, err)
	require.Equal(t, []Warning{{"no rate for m", 1400, 2}, {"no rate for n", 700, 3}}, sent.Warnings)
	require.Equal(t, map[string]string{"m": "n"}, sent.PricedAs)

	voided, err := c.VoidUsage(t.Context(), fileOf(t, content+"b,n,5\n"), plainly)
	require.NoError(t, err)
	require.Equal(t, "2100 2100 0", fmt.Sprint(voided.Voided, " ", voided.Cost, " ", b.bill()))
	require.Len(t, voided.Rejections, 1)
	require.Equal(t, 2102, voided.Rejections[0].Line)
}
