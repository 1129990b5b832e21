package password

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// When more than crowd passwords wait, a slot rests after each hash for as long as the hash took, up to maxRest. A
	// flood of passwords then takes a quarter of the cores, and not half.
	crowd   = 8
	maxRest = 100 * time.Millisecond
)

var errBusy = errors.New("too many passwords are waiting to be hashed")

type callerKey struct{}

// InLine returns a context whose hashes wait behind those of the same caller. Callers take turns, so
// one who sends hundreds delays the others by one.
func InLine(ctx context.Context, caller string) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// queue bounds how much runs at once, and how much may wait.
type queue struct {
	running   chan struct{}
	inside    atomic.Int64
	maxInside int64
}

func (q *queue) enter(ctx context.Context, late <-chan time.Time) error {
	err := errBusy
	if q.inside.Add(1) <= q.maxInside {
		select {
		case q.running <- struct{}{}:
			return nil
		case <-late:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	q.inside.Add(-1)
	return err
}

func (q *queue) leave() {
	q.inside.Add(-1)
	<-q.running
}

// line is one caller's queue, which leads to the queue of all.
type line struct {
	queue
	users int
}

// gate shares a few slots among callers, and bounds how long they wait.
type gate struct {
	all     queue
	maxWait time.Duration
	present atomic.Int64

	mu    sync.Mutex
	lines map[string]*line
}

func newGate(running, waiting int, maxWait time.Duration) *gate {
	return &gate{all: queue{running: make(chan struct{}, running), maxInside: int64(running + waiting)}, maxWait: maxWait, lines: map[string]*line{}}
}

func (g *gate) run(ctx context.Context, work func()) error {
	g.present.Add(1)
	defer g.present.Add(-1)
	late := time.After(g.maxWait)
	if caller, known := ctx.Value(callerKey{}).(string); known {
		own, quit := g.join(caller)
		defer quit()
		if err := own.enter(ctx, late); err != nil {
			return err
		}
		defer own.leave()
	}
	if err := g.all.enter(ctx, late); err != nil {
		return err
	}
	defer g.rest(time.Now())
	work()
	return nil
}

func (g *gate) rest(workingSince time.Time) {
	if g.present.Load() > int64(cap(g.all.running)+crowd) {
		time.AfterFunc(min(time.Since(workingSince), maxRest), g.all.leave)
	} else {
		g.all.leave()
	}
}

func (g *gate) join(caller string) (own *line, quit func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if own = g.lines[caller]; own == nil {
		own = &line{queue: queue{running: make(chan struct{}, cap(g.all.running)), maxInside: g.all.maxInside}}
		g.lines[caller] = own
	}
	own.users++
	return own, func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		if own.users--; own.users == 0 {
			delete(g.lines, caller)
		}
	}
}
