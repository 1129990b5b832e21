package simulation_test

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
	"keyledger/internal/testrig/logtest"
	"keyledger/projections"
)

// packEvery leaves some rounds in rows, so that nodes meet both.
const packEvery = 3

type node struct {
	*faulty.Node
	number int
	desk   *commands.OrderDesk
	proxy  *commands.Proxy
	clock  *testrig.Clock
	wrong  bool
	// knows has the bearer keys that the node need not look up.
	knows map[string]bool
}

// cluster is some nodes that serve one account, from a log that fails.
type cluster struct {
	t      *testing.T
	seed   uint64
	random *rand.Rand
	store  *faulty.Store
	// scheduler is nil on SQLite, where goroutines run as they please.
	scheduler *scheduler
	nodes     []*node
	now       time.Time
	account   domain.AccountID
	packed    int64
	// met has the cases that the run has come across.
	met map[string]bool
	// events are the account's, up to tip.
	events []*history.Event
	tip    history.Tip
}

func newCluster(t *testing.T, seed uint64, store *faulty.Store) *cluster {
	return &cluster{
		t: t, seed: seed, random: rand.New(rand.NewPCG(seed, 0)), store: store,
		now: testrig.NewClock().Now(), met: map[string]bool{},
	}
}

// meet notes a case. It returns true, so that it can end a condition.
func (c *cluster) meet(what string) bool {
	c.met[what] = true
	return true
}

func (c *cluster) start(nodes int) {
	c.nodes = make([]*node, nodes)
	for i := range c.nodes {
		c.restart(i)
		require.NoError(c.t, c.nodes[i].Catalog.AgreeOnZone(c.t.Context(), "test", "Asia/Tokyo"))
	}
}

// restart gives a node that has forgotten everything.
func (c *cluster) restart(i int) {
	if c.nodes[i] != nil {
		c.finishSnapshots()
		c.nodes[i].Stop()
	}
	store := *c.store
	if c.scheduler != nil {
		store.Snapshots = scheduledSnapshots{store.Snapshots, c.scheduler, i}
	}
	n := &node{number: i, clock: testrig.NewClock(), knows: map[string]bool{}}
	n.Node = store.Node(c.t, n.clock.Now)
	n.desk, n.proxy = commands.NewOrderDesk(n.Ledger), commands.NewProxy(n.Ledger)
	c.nodes[i] = n
}

func (c *cluster) finishSnapshots() {
	if c.scheduler != nil {
		c.scheduler.play(nil)
	}
}

// play runs a round's tasks at once, while the log fails, stalls and loses replies.
func (c *cluster) play(round int, tasks []*task) {
	for _, n := range c.nodes {
		c.injectFaults(n, pick(c, 0, 0, 0.15, 0.15, 0.15, 0.7), c.roll(20) == 0)
	}
	race := func() {
		testrig.Parallel(len(tasks), func(i int) bool {
			tasks[i].run()
			return true
		})
	}
	switch {
	case c.scheduler != nil:
		c.scheduler.play(tasks)
	case round%packEvery == 0:
		c.packed += logtest.PackDuring(c.t, c.store.Log, race)
	default:
		race()
	}
	for _, n := range c.nodes {
		n.Log.Inject(nil)
		n.Log.Deliver(c.t.Context())
	}
}

// injectFaults makes a share of a node's calls fail. A deaf node never hears that an append has landed.
func (c *cluster) injectFaults(n *node, chance float64, deaf bool) {
	var mu sync.Mutex
	dice, stream := rand.New(rand.NewPCG(c.random.Uint64(), 0)), history.AccountStream(c.account)
	n.Log.Inject(func(call faulty.Call) faulty.Fault {
		if c.scheduler != nil && call.Stream == stream {
			c.scheduler.wait(n.number, atTheLog)
		}
		mu.Lock()
		defer mu.Unlock()
		if dice.IntN(4) == 0 {
			n.Log.Deliver(c.t.Context())
		}
		if deaf && call.Append {
			return faulty.LoseReply
		}
		if dice.Float64() >= chance {
			return faulty.None
		}
		return []faulty.Fault{faulty.Fail, faulty.LoseReply, faulty.Stall}[dice.IntN(3)]
	})
}

// news returns the account's events since it was last called.
func (c *cluster) news() []*history.Event {
	known := len(c.events)
	err := c.tip.Replay(c.t.Context(), c.store.Log, history.AccountStream(c.account), func(e *history.Event) error {
		c.events = append(c.events, e)
		return nil
	})
	require.NoError(c.t, err)
	return c.events[known:]
}

// audit has the whole history audited. On SQLite it also builds the read models, for the audit and for check.
func (c *cluster) audit(at time.Time, check func(*projections.Models)) {
	if c.store.Views == nil {
		require.NoError(c.t, audit.Check(c.t.Context(), c.store.Log))
		return
	}
	require.Positive(c.t, c.packed)
	ctx, stop := context.WithCancel(c.t.Context())
	defer stop()
	n := c.nodes[0]
	n.clock.Set(at)
	models, err := projections.Open(ctx, projections.Config{
		DB: c.store.Views, Log: c.store.Log, Vault: n.Vault, Catalog: n.Catalog, Logger: slog.New(slog.DiscardHandler),
	})
	require.NoError(c.t, err)
	var projector sync.WaitGroup
	projector.Go(func() { _ = models.Project(ctx) })
	defer projector.Wait()
	defer stop()

	check(models)
	report, err := audit.Verify(ctx, c.store.Log, audit.Options{Models: models})
	require.NoError(c.t, err)
	require.NoError(c.t, report.Err())
}

// dice is whatever draws from a seed.
type dice interface{ roll(sides int) int }

func (c *cluster) roll(sides int) int { return c.random.IntN(sides) }

func pick[T any](d dice, choices ...T) T { return choices[d.roll(len(choices))] }
