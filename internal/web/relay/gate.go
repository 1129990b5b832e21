package relay

import (
	"context"
	"sync"

	"keyledger/domain"
)

// Refusals of a [Gate].
var (
	ErrKeyFull  = &domain.Error{Kind: domain.Throttled, Code: "TOO_MANY_CALLS", Problem: "this key has too many calls in flight; try again"}
	ErrNodeFull = &domain.Error{Kind: domain.Throttled, Code: "TOO_MANY_CALLS", Problem: "too many calls are in flight; try again"}
	ErrClosed   = &domain.Error{Kind: domain.Failed, Code: "UNAVAILABLE", Problem: "this server is shutting down; try again"}
)

// Gate bounds the calls in flight. One account gets at most half of the node's room, however many keys it has.
type Gate struct {
	perNode, perKey int

	mu        sync.Mutex
	all       int
	byKey     map[domain.KeyID]int
	byAccount map[domain.AccountID]int
	// empty is made when the gate is closed, and closed when the last call has left.
	empty chan struct{}
}

// NewGate returns an open gate.
func NewGate(perNode, perKey int) *Gate {
	return &Gate{perNode: perNode, perKey: perKey, byKey: map[domain.KeyID]int{}, byAccount: map[domain.AccountID]int{}}
}

// Enter takes a place, which [Gate.Leave] gives back.
func (g *Gate) Enter(account domain.AccountID, key domain.KeyID) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.empty != nil:
		return ErrClosed
	case g.byKey[key] >= g.perKey:
		return ErrKeyFull
	case g.all >= g.perNode || g.byAccount[account] >= max(g.perNode/2, 1):
		return ErrNodeFull
	}
	g.all++
	g.byKey[key]++
	g.byAccount[account]++
	return nil
}

// Leave gives a place back.
func (g *Gate) Leave(account domain.AccountID, key domain.KeyID) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.byKey[key]--; g.byKey[key] == 0 {
		delete(g.byKey, key)
	}
	if g.byAccount[account]--; g.byAccount[account] == 0 {
		delete(g.byAccount, account)
	}
	if g.all--; g.all == 0 && g.empty != nil {
		close(g.empty)
	}
}

// InFlight returns the number of places that are taken.
func (g *Gate) InFlight() int {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.all
}

// Close lets no more calls in, and waits until the last has left or ctx ends.
func (g *Gate) Close(ctx context.Context) {
	g.mu.Lock()
	if g.empty == nil {
		if g.empty = make(chan struct{}); g.all == 0 {
			close(g.empty)
		}
	}
	g.mu.Unlock()
	select {
	case <-g.empty:
	case <-ctx.Done():
	}
}
