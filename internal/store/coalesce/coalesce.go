// Package coalesce lets many callers share one look-up, without any of them getting an answer that is
// older than its own call. That is what sets it apart from singleflight, which joins a call in flight.
package coalesce

import (
	"context"
	"sync"
	"time"
)

const lookupTimeout = 5 * time.Second

// Lookup runs one fetch at a time, for all who are waiting when it starts.
type Lookup[T any] struct {
	fetch func(context.Context) (T, error)

	mu      sync.Mutex
	running bool
	next    *round[T]
}

type round[T any] struct {
	done  chan struct{}
	value T
	err   error
}

// New returns a Lookup. Calls to fetch never overlap.
func New[T any](fetch func(context.Context) (T, error)) *Lookup[T] { return &Lookup[T]{fetch: fetch} }

// Get returns the result of a fetch that began after Get was called.
func (l *Lookup[T]) Get(ctx context.Context) (T, error) {
	l.mu.Lock()
	if l.next == nil {
		l.next = &round[T]{done: make(chan struct{})}
	}
	mine := l.next
	if !l.running {
		l.running = true
		go l.run(context.WithoutCancel(ctx))
	}
	l.mu.Unlock()

	select {
	case <-mine.done:
		return mine.value, mine.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

func (l *Lookup[T]) run(ctx context.Context) {
	for {
		l.mu.Lock()
		current := l.next
		l.next, l.running = nil, current != nil
		l.mu.Unlock()
		if current == nil {
			return
		}
		bounded, cancel := context.WithTimeout(ctx, lookupTimeout)
		current.value, current.err = l.fetch(bounded)
		cancel()
		close(current.done)
	}
}
