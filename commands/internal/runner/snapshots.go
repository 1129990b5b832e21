package runner

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/snapshot"
)

const (
	// snapshotFormat changes with the shape of [account.Account], which discards every older snapshot.
	snapshotFormat = "snapshot/3"
	maxSaves       = 64
	// maxUnindexedKeys is how many idempotency keys an account holds before it waits for the index.
	maxUnindexedKeys = 20_000
	// Each stateStep of a large account's state spaces its snapshots out, so their cost an event stays level.
	stateStep = 64 << 10
)

// index knows every idempotency key of a stream: the store has those of the first covered events, and
// memory has the rest.
type index struct {
	covered int64
	recent  snapshot.Revisions
	saving  *save

	dueAt int64
}

// save is a snapshot on its way to the store, with the keys that it adds.
type save struct {
	length int64
	keys   snapshot.Revisions
	// withState is false if only the keys were due. A large state would cost far more than they do.
	withState bool
	// stateBytes is set before done.
	stateBytes int
	done       chan error
}

func (x *index) note(key string, revision int64) {
	if x.recent == nil {
		x.recent = snapshot.Revisions{}
	}
	x.recent[key] = revision
}

func (r *Runner) proof(s snapshot.Snapshot) string {
	length := strconv.FormatInt(s.Tip.Length, 10)
	return r.Vault.Digest(snapshotFormat, string(s.Account), length, s.Tip.Hash.String(), s.State)
}

func (a *resident) scheduleSave(savedLength int64, stateBytes int) {
	a.index.dueAt = savedLength + a.runner.SnapshotEvery*int64(1+stateBytes/stateStep)
}

func (a *resident) loadSnapshot(ctx context.Context) error {
	a.rollBack()
	saved, found, err := a.runner.Snapshots.Load(ctx, a.id)
	if err != nil || !found {
		return err
	}
	sound, err := saved.Tip.BorneOut(ctx, a.runner.Log, a.stream)
	if err == nil && !sound { // It may only be that the log's leader has been deposed.
		if err = eventlog.Confirm(ctx, a.runner.Log); err == nil {
			sound, err = saved.Tip.BorneOut(ctx, a.runner.Log, a.stream)
		}
	}
	if err != nil {
		return err
	}
	state := &account.Account{}
	if !sound {
		a.runner.Logger.WarnContext(ctx, "discarding a snapshot that the log does not bear out", "account", a.id)
		return a.runner.Snapshots.Drop(ctx, a.id)
	}
	if saved.Proof != a.runner.proof(saved) || json.Unmarshal([]byte(saved.State), state) != nil {
		a.runner.Logger.WarnContext(ctx, "discarding a snapshot of another release, or one that was altered", "account", a.id)
		return a.runner.Snapshots.Drop(ctx, a.id)
	}
	a.state, a.tip, a.index.covered = state, saved.Tip, saved.Tip.Length
	a.scheduleSave(saved.Tip.Length, len(saved.State))
	return nil
}

// saveIfDue encodes and writes a snapshot in the background, so that no request waits for either.
func (a *resident) saveIfDue() {
	if a.index.saving != nil || (a.tip.Length < a.index.dueAt && len(a.index.recent) < maxUnindexedKeys) {
		return
	}
	select {
	case a.runner.saves <- struct{}{}:
	default:
		return
	}
	a.rollBack()
	saved, covered := snapshot.Snapshot{Account: a.id, Tip: a.tip}, a.index.covered
	s := &save{length: a.tip.Length, keys: a.index.recent, withState: a.tip.Length >= a.index.dueAt, done: make(chan error, 1)}
	var frozen *account.Account
	if s.withState {
		frozen = a.state.Freeze()
	}
	a.index.saving, a.index.recent = s, nil
	go func(r *Runner) {
		defer func() { <-r.saves }()
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		if frozen != nil {
			state, err := json.Marshal(frozen)
			if err != nil {
				s.done <- err
				return
			}
			s.stateBytes, saved.State = len(state), string(state)
			saved.Proof = r.proof(saved)
		}
		s.done <- r.Snapshots.Save(ctx, saved, covered, s.keys)
	}(a.runner)
}

// collectSave takes note of a save that has ended. It waits for one only when memory is full.
func (a *resident) collectSave(ctx context.Context) error {
	full := len(a.index.recent) >= maxUnindexedKeys
	if full && !a.behind {
		a.saveIfDue()
	}
	s := a.index.saving
	if s == nil || (!full && len(s.done) == 0) {
		return nil
	}
	var err error
	select {
	case err = <-s.done:
	case <-ctx.Done():
		return fmt.Errorf("wait for the idempotency index: %w", ctx.Err())
	}
	if s.withState {
		a.state.Thaw()
		a.scheduleSave(s.length, s.stateBytes)
	}
	if a.index.saving = nil; err == nil {
		a.index.covered = s.length
		return nil
	}
	if len(s.keys) > 0 {
		maps.Copy(s.keys, a.index.recent)
		a.index.recent = s.keys
	}
	if full || errors.Is(err, snapshot.ErrUncovered) {
		return fmt.Errorf("save a snapshot: %w", err)
	}
	a.runner.Logger.WarnContext(ctx, "a snapshot was not saved", "account", a.id, "error", err)
	return nil
}
