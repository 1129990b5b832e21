// Package runner decides each account's commands in order, and appends their events in batches.
//
// Jobs for an account queue up. All that are waiting are decided against the state in memory and
// appended at once, at the expected revision. Nobody gets an answer until the log has confirmed the
// state that it was based on: by taking the append or, if there was nothing to append, by a read.
package runner

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot"
)

const (
	maxWaitingInLane    = 512
	maxWaitingOnAccount = 4096
	maxWaitingInAll     = 16384
	// reserved is the room that only jobs with no lane may take, so a flood can always be switched off.
	reserved = 512
	// patience bounds the wait in a queue, and then the work on a batch.
	patience = 5 * time.Second

	defaultSnapshotEvery = 500
)

// ErrBusy means that too many commands are waiting. Nothing was written.
var ErrBusy = errors.New("too many commands are waiting")

// Config is what a [Runner] works with.
type Config struct {
	Log       eventlog.Log
	Snapshots snapshot.Store
	Vault     *seal.Vault
	Catalog   *catalog.Catalog
	Logger    *slog.Logger
	// Metrics may be nil.
	Metrics prometheus.Registerer
	// SnapshotEvery is the least number of events between an account's snapshots, 500 if zero.
	SnapshotEvery int64
	// CacheBytes is the budget for accounts in memory, 384 MiB if zero.
	CacheBytes int64
}

// Job is some work on one account.
type Job struct {
	Account domain.AccountID
	Actor   domain.Actor
	// Lane groups a customer's traffic, of which only so much may wait. Management has no lane.
	Lane string
	// Recall lists the idempotency keys that Decide may pass to [Turn.Once] or [Turn.Filed].
	Recall []string
	// Decide is called again whenever another node has written first, so it must set every result
	// that it keeps, each time. Commands that it has run stand even if it then returns an error.
	Decide func(*Turn) error
}

type waiter struct {
	Job
	ctx    context.Context
	queued time.Time
	err    error
	done   sync.WaitGroup
}

// Runner runs jobs. It is safe for concurrent use, and beside other nodes' runners.
type Runner struct {
	Config
	metrics  metrics
	accounts *cache
	ahead    aheadAccounts
	// saves bounds the snapshots being written, and lets Close wait for them.
	saves chan struct{}

	mu sync.Mutex
	// queues has an entry for each account that is being served, holding the jobs behind that batch.
	queues  map[domain.AccountID][]*waiter
	waiting int
}

// New returns a runner with nothing in memory.
func New(config Config) *Runner {
	config.SnapshotEvery = cmp.Or(config.SnapshotEvery, defaultSnapshotEvery)
	r := &Runner{Config: config, queues: map[domain.AccountID][]*waiter{}, saves: make(chan struct{}, maxSaves)}
	r.accounts = newCache(cmp.Or(config.CacheBytes, defaultCacheBytes))
	r.ahead.named, r.ahead.turns = map[domain.AccountID]bool{}, make(chan struct{}, maxCorrections)
	r.metrics = newMetrics(r)
	return r
}

// Close waits for the snapshots that are being written. No job may be running.
func (r *Runner) Close() {
	for range maxSaves {
		r.saves <- struct{}{}
	}
}

// Do runs a job and returns what its Decide did, once that is durable. After any other error the job's
// commands may or may not have been appended.
func (r *Runner) Do(ctx context.Context, job Job) error {
	err := r.queue(ctx, job)
	if errors.Is(err, domain.ErrAccountAhead) && r.Catalog.ClockIsVouchedFor() {
		if err = r.correct(ctx, job.Account); err == nil {
			err = r.queue(ctx, job)
		}
	}
	return err
}

func (r *Runner) queue(ctx context.Context, job Job) error {
	w := &waiter{Job: job, ctx: ctx, queued: time.Now()}
	w.done.Add(1)
	first, err := r.enqueue(w)
	if err != nil {
		r.metrics.refused.Inc()
		return err
	}
	// The first to arrive serves itself, which spares a quiet account the hand-over to a goroutine.
	if first {
		r.serve(job.Account, []*waiter{w})
		if batch := r.take(job.Account, 1); batch != nil {
			go r.drain(job.Account, batch)
		}
	}
	w.done.Wait()
	return w.err
}

func (r *Runner) drain(id domain.AccountID, batch []*waiter) {
	for ; batch != nil; batch = r.take(id, len(batch)) {
		r.serve(id, batch)
	}
}

// serve answers every job in a batch, in as many appends as their events need.
func (r *Runner) serve(id domain.AccountID, batch []*waiter) {
	a := r.accounts.get(id)
	if a == nil {
		r.metrics.loads.Inc()
		a = newAccount(r, id)
	}
	for batch = dropAbandoned(batch); len(batch) > 0; batch = dropAbandoned(batch) {
		settled, err := a.settle(batch)
		if r.noteOutcome(id, err); err != nil {
			settled = len(batch)
		}
		for _, w := range batch[:settled] {
			if err != nil {
				w.err = err
			}
			w.done.Done()
		}
		batch = batch[settled:]
	}
	// An id that leads nowhere is not kept, or a flood of them would push real accounts out.
	if a.tip.Length > 0 {
		r.accounts.put(a, a.bytes(), time.Now())
	}
}
