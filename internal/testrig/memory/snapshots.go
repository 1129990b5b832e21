package memory

import (
	"context"
	"maps"
	"sync"

	"keyledger/domain"
	"keyledger/internal/store/snapshot"
)

// Snapshots is a [snapshot.Store].
type Snapshots struct {
	mu       sync.Mutex
	accounts map[domain.AccountID]saved
}

type saved struct {
	latest snapshot.Snapshot
	// keys are those of the first reach events.
	keys  snapshot.Revisions
	reach int64
}

// NewSnapshots returns an empty store.
func NewSnapshots() *Snapshots { return &Snapshots{accounts: map[domain.AccountID]saved{}} }

// Load implements [snapshot.Store].
func (s *Snapshots) Load(_ context.Context, account domain.AccountID) (snapshot.Snapshot, bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	latest := s.accounts[account].latest
	return latest, latest.State != "", nil
}

// Save implements [snapshot.Store].
func (s *Snapshots) Save(_ context.Context, next snapshot.Snapshot, covered int64, keys snapshot.Revisions) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept := s.accounts[next.Account]
	if kept.reach < covered {
		return snapshot.ErrUncovered
	}
	if kept.keys == nil {
		kept.keys = snapshot.Revisions{}
	}
	maps.Copy(kept.keys, keys)
	kept.reach = max(kept.reach, next.Tip.Length)
	if next.State != "" && next.Tip.Length > kept.latest.Tip.Length {
		kept.latest = next
	}
	s.accounts[next.Account] = kept
	return nil
}

// Find implements [snapshot.Store].
func (s *Snapshots) Find(
	_ context.Context, account domain.AccountID, covered int64, keys []string,
) (snapshot.Revisions, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept := s.accounts[account]
	if kept.reach < covered {
		return nil, snapshot.ErrUncovered
	}
	found := snapshot.Revisions{}
	for _, key := range keys {
		if revision, filed := kept.keys[key]; filed {
			found[key] = revision
		}
	}
	return found, nil
}

// Drop implements [snapshot.Store].
func (s *Snapshots) Drop(_ context.Context, account domain.AccountID) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.accounts, account)
	return nil
}
