package projections

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
)

func typeOf(flood string) string {
	name, _, _ := strings.Cut(flood, ",")
	return name
}

// floodNames fails if a type of event has no flood.
func floodNames(t testing.TB) []string {
	names := slices.Sorted(maps.Keys(floods))
	for _, eventType := range history.EventTypes() {
		if !slices.ContainsFunc(names, func(name string) bool { return typeOf(name) == eventType }) {
			t.Fatalf("add a flood of %s to floods", eventType)
		}
	}
	return names
}

// ready gets a flood ready, with all that came before it projected. The function that it returns appends
// the flood, and says how long that took.
func (l *ledger) ready(name string, n int) func() time.Duration {
	run := floods[name](l, n)
	l.project()
	before := must(l.config.Log.Head(l.ctx))
	return func() time.Duration {
		began := time.Now()
		run()
		took, count := time.Since(began), 0
		for page, err := range history.Between(l.ctx, l.config.Log, before, must(l.config.Log.Head(l.ctx))) {
			require.NoError(l, err)
			for _, event := range page {
				if event.Type == typeOf(name) {
					count++
				}
			}
		}
		require.GreaterOrEqual(l, count, n, "the flood is not of its type")
		return took
	}
}

func TestEveryTypeOfEventHasAFlood(t *testing.T) { require.NotEmpty(t, floodNames(t)) }

// Each statement is a round trip to PostgreSQL, and one that changes a row again is slower each time.
func TestNoFloodTakesAStatementForEachEvent(t *testing.T) {
	t.Parallel()
	testrig.NeedPostgres(t)
	for _, name := range floodNames(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, statements := newLedger(t, "postgres"), 0
			l.ready(name, 50)()
			l.watch(func(string) { statements++ })
			l.project()
			require.LessOrEqual(t, statements, 15)
			l.matchesReplay()
		})
	}
}

// BenchmarkFlood fails if a projector needs longer for a flood than its callers did. A small flood is over
// in milliseconds, so unless the first round is clear, each side counts with its best of three.
func BenchmarkFlood(b *testing.B) {
	for _, store := range sqlStores {
		for _, size := range []struct{ events, rounds int }{{1000, 3}, {10_000, 1}} {
			for _, name := range floodNames(b) {
				b.Run(fmt.Sprintf("%s/%d/%s", store, size.events, name), func(b *testing.B) {
					appending, projecting := time.Hour, time.Hour
					for range b.N * size.rounds {
						l := newLedger(b, store)
						flood := l.ready(name, size.events)
						catchUp := l.startProjector()
						runtime.GC()
						appending = min(appending, flood())
						runtime.GC()
						if projecting = min(projecting, catchUp()); 2*projecting < appending {
							break
						}
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(appending.Seconds()*1000, "append-ms")
					b.ReportMetric(projecting.Seconds()*1000, "project-ms")
					b.ReportMetric(projecting.Seconds()/appending.Seconds(), "ratio")
					if projecting > appending {
						b.Errorf("projecting took %s, and appending %s", projecting, appending)
					}
				})
			}
		}
	}
}
