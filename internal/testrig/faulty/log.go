// Package faulty makes a real event log misbehave in the ways that a network and a disk do.
package faulty

import (
	"context"
	"errors"
	"sync"

	"keyledger/internal/store/eventlog"
)

// ErrInjected is every failure that a [Log] makes.
var ErrInjected = errors.New("injected fault")

// Fault is what happens to one call.
type Fault int

const (
	// None lets the call through.
	None Fault = iota
	// Fail fails it with nothing done.
	Fail
	// LoseReply does an append, and then reports failure.
	LoseReply
	// Stall reports an append's failure, and keeps it in flight until [Log.Deliver].
	Stall
)

// Call describes a call to the function that chooses its fault.
type Call struct {
	Append bool
	Stream string
}

// Log wraps a log. Its reads of single streams and its appends can fail.
type Log struct {
	eventlog.Log

	mu      sync.Mutex
	choose  func(Call) Fault
	stalled []func(context.Context)
}

// Inject sets the function that chooses each call's fault, and that may block it. Nil heals the log.
func (l *Log) Inject(choose func(Call) Fault) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.choose = choose
}

func (l *Log) fault(call Call) Fault {
	l.mu.Lock()
	choose := l.choose
	l.mu.Unlock()
	if choose == nil {
		return None
	}
	return choose(call)
}

// Deliver lets the stalled appends arrive, long after their callers gave up.
func (l *Log) Deliver(ctx context.Context) {
	l.mu.Lock()
	stalled := l.stalled
	l.stalled = nil
	l.mu.Unlock()
	for _, arrive := range stalled {
		arrive(ctx)
	}
}

// Append implements [eventlog.Log].
func (l *Log) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	switch l.fault(Call{true, stream}) {
	case None:
		return l.Log.Append(ctx, stream, revision, records)
	case LoseReply:
		_ = l.Log.Append(ctx, stream, revision, records)
	case Stall:
		l.mu.Lock()
		defer l.mu.Unlock()
		l.stalled = append(l.stalled, func(ctx context.Context) { _ = l.Log.Append(ctx, stream, revision, records) })
	case Fail:
	}
	return ErrInjected
}

// Read implements [eventlog.Log].
func (l *Log) Read(ctx context.Context, stream string, from int64, limit int) ([]eventlog.Stored, error) {
	if l.fault(Call{false, stream}) != None {
		return nil, ErrInjected
	}
	return l.Log.Read(ctx, stream, from, limit)
}

// Last implements [eventlog.Log].
func (l *Log) Last(ctx context.Context, stream string) (eventlog.Stored, bool, error) {
	if l.fault(Call{false, stream}) != None {
		return eventlog.Stored{}, false, ErrInjected
	}
	return l.Log.Last(ctx, stream)
}
