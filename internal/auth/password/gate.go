package password

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

var errBusy = errors.New("too many passwords are waiting to be hashed")

// gate bounds how much work runs at once, how much may wait, and for how long.
type gate struct {
	running   chan struct{}
	inside    atomic.Int64
	maxInside int64
	maxWait   time.Duration
}

func newGate(running, waiting int, maxWait time.Duration) *gate {
	return &gate{running: make(chan struct{}, running), maxInside: int64(running + waiting), maxWait: maxWait}
}

func (g *gate) run(ctx context.Context, work func()) error {
	defer g.inside.Add(-1)
	if g.inside.Add(1) > g.maxInside {
		return errBusy
	}
	select {
	case g.running <- struct{}{}:
		defer func() { <-g.running }()
		work()
		return nil
	case <-time.After(g.maxWait):
		return errBusy
	case <-ctx.Done():
		return ctx.Err()
	}
}
