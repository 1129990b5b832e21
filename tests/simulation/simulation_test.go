// Package simulation_test sends random commands through several nodes, over a log that fails, stalls and
// loses replies, and holds what happens against small models that share no code with the product.
//
// Most seeds run in memory, where a seed repeats its history byte for byte. A few run on SQLite, with
// packing and the read models. There a seed fixes what is asked, but the goroutines race.
package simulation_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"testing/cryptotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first seed")
	seeds     = flag.Uint64("seeds", 8, "how many seeds to run in memory")
	rounds    = flag.Int("rounds", 120, "rounds of commands for each seed")
)

// fewSeeds are enough for each kind of account.
const fewSeeds = 4

var simulations = []struct {
	name string
	run  func(*cluster)
}{
	{"ledger", simulateLedger},
	{"proxy", simulateProxy},
}

func eachSeed(t *testing.T, count uint64, test func(t *testing.T, seed uint64, simulate func(*cluster))) {
	for _, simulation := range simulations {
		for seed := *firstSeed; seed < *firstSeed+count; seed++ {
			t.Run(fmt.Sprint(simulation.name, "/", seed), func(t *testing.T) {
				defer func() {
					if t.Failed() {
						t.Logf("run it again with: go test ./tests/simulation -run '^%s$' -seed %d -rounds %d",
							t.Name(), seed, *rounds)
					}
				}()
				test(t, seed, simulation.run)
			})
		}
	}
}

// inMemory returns the history that a seed makes. Secrets and ids come from the whole process's source of
// randomness, so no other test may run meanwhile.
func inMemory(t *testing.T, seed uint64, simulate func(*cluster)) (history eventlog.Page) {
	cryptotest.SetGlobalRandom(t, seed)
	synctest.Test(t, func(t *testing.T) {
		// A bubble must outlast its goroutines. That of a node's cache ends within a second of being collected.
		t.Cleanup(func() {
			runtime.GC()
			time.Sleep(2 * time.Second)
		})
		// A goroutine that has failed keeps its stack through the clean-up, so this one must not hold the nodes.
		var run sync.WaitGroup
		defer run.Wait()
		run.Go(func() {
			c := newCluster(t, seed, faulty.NewMemoryStore(t))
			c.scheduler = &scheduler{dice: rand.New(rand.NewPCG(seed, 1))}
			defer c.finishSnapshots()
			simulate(c)
			var err error
			history, err = c.store.Log.ReadAll(t.Context(), 0, math.MaxInt)
			require.NoError(t, err)
		})
	})
	return history
}

func TestInMemory(t *testing.T) {
	// One goroutine runs at a time, so other cores would only spin. And each seed ends with a collection.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(2000))
	eachSeed(t, *seeds, func(t *testing.T, seed uint64, simulate func(*cluster)) { inMemory(t, seed, simulate) })
}

func TestASeedRepeatsItsHistory(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(2000))
	eachSeed(t, max(*seeds/2, 1), func(t *testing.T, seed uint64, simulate func(*cluster)) {
		first, second := inMemory(t, seed, simulate).Events, inMemory(t, seed, simulate).Events
		require.NotEmpty(t, first)
		for i := range min(len(first), len(second)) {
			require.Equal(t, string(first[i].Data), string(second[i].Data), "at %d; does a task need to be alone?", i)
		}
		require.Equal(t, first, second)
	})
}

// A check proves nothing of a case that never comes up.
func TestTheProxysSimulationMeetsEveryCase(t *testing.T) {
	met := map[string]bool{}
	for seed := range uint64(fewSeeds) {
		inMemory(t, seed, func(c *cluster) {
			c.met = met
			simulateProxy(c)
		})
	}
	require.ElementsMatch(t, []string{
		"a call runs whole", "a call runs with a lower cap", "a call runs alone", "a call waits",
		"a call has too little money", "a call passes a limit",
		"the markup changes during a call", "an admission's reply is lost",
		"a call is booked as failed", "a call is booked as lost", "a call is booked after its hold has expired",
		"a default hold takes all that is free", "a record ends a default hold",
	}, slices.Collect(maps.Keys(met)))
}

func TestOnSQLite(t *testing.T) {
	testrig.Long(t)
	eachSeed(t, fewSeeds, func(t *testing.T, seed uint64, simulate func(*cluster)) {
		t.Parallel()
		simulate(newCluster(t, seed, faulty.NewStore(t)))
	})
}
