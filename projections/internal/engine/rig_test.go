package engine

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

// ledger is a log of grants, and a database with two tables that can each hold their sum.
type ledger struct {
	*testing.T
	db    *sqldb.DB
	log   eventlog.Log
	clock *testrig.Clock
	tip   history.Tip
}

func eachLedger(t *testing.T, test func(*ledger)) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		log, err := sqllog.Open(t.Context(), open())
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, log.Close()) })
		test(&ledger{T: t, db: open(), log: log, clock: testrig.NewClock()})
	})
}

// grant appends some commands that each grant 1.
func (l *ledger) grant(count int) {
	const stream = "account-acct_000000000000001"
	for ; count > 0; count -= 1000 {
		revision := l.tip.Length
		var records []eventlog.Record
		for range min(count, 1000) {
			var err error
			cause := history.Cause{At: domain.Moment{Time: l.clock.Now(), Day: "2026-07-15"}}
			records, err = l.tip.Encode(records, stream, cause, []domain.Event{&account.CreditGranted{Amount: 1}})
			require.NoError(l, err)
		}
		require.NoError(l, l.log.Append(l.Context(), stream, revision, records))
	}
}

// summing is a model that adds up the grants, each times a factor.
func summing(table string, version int, factor int64) Model {
	return Model{Tables: []string{table}, Version: version, Project: func(_ context.Context, tx *sqldb.Tx, events []Event) error {
		if len(events) == 0 {
			return nil
		}
		return tx.Exec(`INSERT INTO `+table+` VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET total = `+table+`.total + excluded.total`, factor*int64(len(events)))
	}}
}

// stalling is the model, but fails after its first batch until it is released.
func stalling(model Model) (_ Model, stalled <-chan struct{}, release func()) {
	project, second, released := model.Project, make(chan struct{}), make(chan struct{})
	began, stall := false, sync.OnceFunc(func() { close(second) })
	model.Project = func(ctx context.Context, tx *sqldb.Tx, events []Event) error {
		select {
		case <-released:
		default:
			if began {
				stall()
				return errors.New("not now")
			}
			began = true
		}
		return project(ctx, tx, events)
	}
	return model, second, func() { close(released) }
}

func (l *ledger) config(db *sqldb.DB, models ...Model) Config {
	files := fstest.MapFS{"migrations/100_sums.sql": {Data: []byte(`
		CREATE TABLE old (id BIGINT PRIMARY KEY, total BIGINT NOT NULL);
		CREATE TABLE young (id BIGINT PRIMARY KEY, total BIGINT NOT NULL);`)}}
	for _, name := range []string{
		"migrations/001_checkpoint.sql", "migrations/008_model_progress.sql", "migrations/015_progress_alone.sql",
	} {
		text, err := os.ReadFile("../../" + name)
		require.NoError(l, err)
		files[name] = &fstest.MapFile{Data: text}
	}
	return Config{Models: models, Migrations: files, DB: db, Log: l.log, Catalog: catalog.New(l.log, l.clock.Now), Logger: slog.New(slog.DiscardHandler)}
}

// release opens an engine that has these models, as one release of the product would.
func (l *ledger) release(models ...Model) *Engine {
	e, err := Open(l.Context(), l.config(l.db, models...))
	require.NoError(l, err)
	return e
}

// project runs a projector until stop is called, or the test ends.
func (l *ledger) project(e *Engine) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = e.Project(ctx) })
	stop = func() { cancel(); running.Wait() }
	l.Cleanup(stop)
	return stop
}

func (l *ledger) replica(live *Engine) *Replica {
	db, err := sqldb.OpenScratch(l.Context())
	require.NoError(l, err)
	scratch, err := Open(l.Context(), l.config(db, live.Models...))
	require.NoError(l, err)
	r, err := NewReplica(l.Context(), live, scratch, func([]history.Entry) error { return nil })
	require.NoError(l, err)
	l.Cleanup(func() { require.NoError(l, r.Close()) })
	return r
}

func sumInto(total *int64, table string) Query {
	return func(tx *sqldb.Tx, _ domain.Moment) error {
		_, err := tx.Get(total, `SELECT total FROM `+table)
		return err
	}
}

// total waits for a table's sum, however busy the machine is.
func (l *ledger) total(e *Engine, table string) (total int64) {
	l.Helper()
	for deadline := time.Now().Add(time.Minute); ; {
		if err := e.Read(l.Context(), sumInto(&total, table)); !errors.Is(err, errBehind) || time.Now().After(deadline) {
			require.NoError(l, err)
			return total
		}
	}
}

// waits requires that a query on the table is not answered now.
func (l *ledger) waits(e *Engine, table string) {
	l.Helper()
	require.ErrorIs(l, e.readAt(l.Context(), 0, sumInto(new(int64), table)), errBehind)
}
