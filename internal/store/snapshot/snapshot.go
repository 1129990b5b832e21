// Package snapshot is the port to what makes loading an account cheap: its state at some revision, and
// an index of the idempotency keys up to that revision. All of it is disposable.
package snapshot

import (
	"context"
	"errors"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// ErrUncovered means that the index no longer reaches as far as its user believes.
var ErrUncovered = errors.New("the idempotency index has been dropped")

// Snapshot is an account's state after the events up to Tip.
type Snapshot struct {
	Account domain.AccountID
	Tip     history.Tip
	State   string
	// Proof is a keyed hash of the rest, so that editing a row cannot grant credit.
	Proof string
}

// Revisions maps idempotency keys, and whatever else an event is filed under, to their events.
type Revisions map[string]int64

// Store keeps one snapshot for each account.
type Store interface {
	Load(ctx context.Context, account domain.AccountID) (s Snapshot, found bool, err error)
	// Save keeps the snapshot unless there is a later one. It is given the keys of the events after
	// the first covered ones, and returns ErrUncovered if the index does not have those. A snapshot with
	// no State only takes the index up to its Tip.
	Save(ctx context.Context, s Snapshot, covered int64, keys Revisions) error
	// Find looks keys up, or returns ErrUncovered if the index does not have the first covered events.
	Find(ctx context.Context, account domain.AccountID, covered int64, keys []string) (Revisions, error)
	// Drop removes an account's snapshot. Its index then covers nothing.
	Drop(ctx context.Context, account domain.AccountID) error
}
