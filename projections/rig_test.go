package projections

import (
	"context"
	"log/slog"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/projections/internal/engine"
)

const operator domain.Actor = "admin"

// callers is how many calls are under way at once.
const callers = 32

// ledger is a write side, and read models that move only when they are told to.
type ledger struct {
	testing.TB
	*commands.Ledger
	ctx    context.Context
	clock  *testrig.Clock
	config Config
	models *Models
}

var sqlStores = []string{"sqlite", "postgres"}

func newLedger(t testing.TB, store string) *ledger {
	l := &ledger{TB: t, ctx: t.Context(), clock: testrig.NewClock()}
	address := t.TempDir()
	if store == "postgres" {
		address = testrig.PostgresURL(t)
	}
	open := func(name string, durability sqldb.Durability) (db *sqldb.DB) {
		if store == "postgres" {
			db = must(sqldb.OpenPostgres(l.ctx, address, sqldb.Serving))
		} else {
			db = must(sqldb.OpenSQLite(l.ctx, filepath.Join(address, name), durability))
		}
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		return db
	}
	log, views := must(sqllog.Open(l.ctx, open("events.db", sqldb.Synced))), open("views.db", sqldb.Disposable)
	t.Cleanup(func() { require.NoError(t, log.Close()) })
	master, quiet := must(seal.ParseMasterKey(seal.GenerateMasterKey())), slog.New(slog.DiscardHandler)
	l.Ledger = commands.New(commands.Config{
		Log: log, Snapshots: must(sqlsnapshot.Open(l.ctx, views)), Vault: must(seal.OpenOrCreate(l.ctx, log, master)),
		Catalog: catalog.New(log, l.clock.Now), Logger: quiet,
	})
	t.Cleanup(l.Close)
	// The projector has a vault of its own, as it would in a process of its own.
	l.config = Config{DB: views, Log: log, Vault: must(seal.Open(l.ctx, log, master)), Catalog: catalog.New(log, l.clock.Now), Logger: quiet}
	l.models = must(Open(l.ctx, l.config))
	return l
}

func eachLedger(t *testing.T, test func(*ledger)) {
	for _, store := range sqlStores {
		t.Run(store, func(t *testing.T) { test(newLedger(t, store)) })
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errOf[T any](_ T, err error) error { return err }

// many makes calls as a crowd of callers would, and returns their results in order.
func many[T any](l *ledger, n int, call func(i int) (T, error)) []T {
	results := make([]T, n)
	var crowd errgroup.Group
	crowd.SetLimit(callers)
	for i := range n {
		crowd.Go(func() (err error) {
			results[i], err = call(i)
			return err
		})
	}
	require.NoError(l, crowd.Wait())
	return results
}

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
	l.models.engine.Log = gate
	running.Go(func() { _ = l.models.Project(ctx) })
	<-started
	return func() time.Duration {
		defer stop()
		head, began := must(l.config.Log.Head(ctx)), time.Now()
		for close(gate.opened); ; time.Sleep(time.Millisecond + time.Since(began)/50) {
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

// watch shows each statement of the projectors to a function from now on.
func (l *ledger) watch(see func(statement string)) {
	for i, model := range l.models.engine.Models {
		l.models.engine.Models[i].Project = func(ctx context.Context, tx *sqldb.Tx, events []engine.Event) error {
			return model.Project(ctx, tx.Watched(func(statement string) error { see(statement); return nil }), events)
		}
	}
}

// matchesReplay requires that the rows are those of the whole log in one batch.
func (l *ledger) matchesReplay() {
	replica := must(l.models.NewReplica(l.ctx, func([]history.Entry) error { return nil }))
	defer replica.Close()
	compared := must(replica.Compare(l.ctx, func(d Difference) { l.Errorf("a replay differs: %+v", d) }))
	require.Zero(l, compared.Unfilled)
}

func (l *ledger) account(kind domain.AccountKind) commands.OpenedAccount {
	return must(l.OpenAccount(l.ctx, operator, commands.NewAccount{Name: "Example", Kind: kind, Credit: 1 << 40}))
}

func (l *ledger) keys(account domain.AccountID, n int) []commands.IssuedKey {
	return many(l, n, func(int) (commands.IssuedKey, error) {
		return l.IssueKey(l.ctx, operator, account, commands.NewKey{Name: "Example", Terms: domain.KeyTerms{Limits: domain.Limits{MonthlyQuota: new(int64(1 << 20))}}})
	})
}

func (l *ledger) hold(key domain.KeyID, amount string, seconds int64) (domain.HoldID, error) {
	verdict, err := l.Verify(l.ctx, operator, commands.Request{
		KeyID: key, Ask: domain.Ask{Credits: 1}, Hold: &domain.HoldRequest{Amount: must(domain.ParseMoney(amount)), TTLSeconds: seconds},
	})
	return verdict.HoldID, err
}
