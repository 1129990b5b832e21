package projections

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// gatedLog keeps the events from a running projector until it is opened.
type gatedLog struct {
	eventlog.Log
	started func()
	opened  chan struct{}
}

type gatedFeed struct {
	eventlog.Subscription
	opened chan struct{}
}

func (g gatedLog) Subscribe(after eventlog.Position) eventlog.Subscription {
	g.started()
	return gatedFeed{g.Log.Subscribe(after), g.opened}
}

func (g gatedFeed) Next(ctx context.Context, limit int) (eventlog.Page, error) {
	select {
	case <-g.opened:
		return g.Subscription.Next(ctx, limit)
	case <-ctx.Done():
		return eventlog.Page{}, ctx.Err()
	}
}

// startProjector starts one that sees no events until catchUp, which says how long it took over them.
func (l *ledger) startProjector() (catchUp func() time.Duration) {
	ctx, cancel := context.WithTimeout(l.ctx, 5*time.Minute)
	var running sync.WaitGroup
	stop, started := func() { cancel(); running.Wait() }, make(chan struct{})
	l.Cleanup(stop)
	gate := gatedLog{l.config.Log, sync.OnceFunc(func() { close(started) }), make(chan struct{})}
	// Looking at the checkpoint takes time from the projector, so that waits until a batch is nearly written.
	e, ending := l.models.engine, make(chan struct{}, 1)
	models := e.Models
	e.Log, e.Models = gate, append(slices.Clip(models), engine.Model{Project: func(context.Context, *sqldb.Tx, []engine.Event) error {
		select {
		case ending <- struct{}{}:
		default:
		}
		return nil
	}})
	running.Go(func() { _ = l.models.Project(ctx) })
	<-started
	return func() time.Duration {
		defer func() { stop(); e.Models = models }()
		head, began := must(l.config.Log.Head(ctx)), time.Now()
		close(gate.opened)
		for pause := 20 * time.Millisecond; ; pause = min(pause*3/2, 20*time.Millisecond) {
			select {
			case <-ending:
				pause = 200 * time.Microsecond
			case <-time.After(pause):
			}
			var c struct {
				Position eventlog.Position
				Fault    string
			}
			require.NoError(l, l.config.DB.Query(ctx, func(tx *sqldb.Tx) error { return errOf(tx.Get(&c, `SELECT position, fault FROM checkpoint`)) }))
			if require.Empty(l, c.Fault); c.Position >= head {
				return time.Since(began)
			}
		}
	}
}

// project brings the read models up to the log.
func (l *ledger) project() { l.startProjector()() }
