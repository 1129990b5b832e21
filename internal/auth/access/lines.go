package access

import (
	"context"
	"sync"
)

// Lines lets each subject do one thing at a time, in the order of arrival. The zero value is ready to use.
type Lines struct {
	mu sync.Mutex
	// busy has only the subjects that are doing something now.
	busy map[string]*line
}

type line struct {
	turn    chan struct{}
	members int
}

// Enter waits for the subject's turn, which leave ends. If ctx ends first, it returns the cause.
func (l *Lines) Enter(ctx context.Context, subject string) (leave func(), err error) {
	turn := l.count(subject, 1)
	select {
	case turn <- struct{}{}:
		return func() {
			<-turn
			l.count(subject, -1)
		}, nil
	case <-ctx.Done():
		l.count(subject, -1)
		return nil, context.Cause(ctx)
	}
}

// count joins or leaves a subject's line, and returns its turn.
func (l *Lines) count(subject string, members int) chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	own := l.busy[subject]
	if own == nil {
		if l.busy == nil {
			l.busy = map[string]*line{}
		}
		own = &line{turn: make(chan struct{}, 1)}
		l.busy[subject] = own
	}
	if own.members += members; own.members == 0 {
		delete(l.busy, subject)
	}
	return own.turn
}
