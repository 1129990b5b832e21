package sqllog

import (
	"context"
	"time"

	"keyledger/internal/store/eventlog"
)

type subscription struct {
	log   *Log
	after eventlog.Position
}

// Subscribe implements [eventlog.Log].
func (l *Log) Subscribe(after eventlog.Position) eventlog.Subscription {
	return &subscription{l, after}
}

func (s *subscription) Next(ctx context.Context, limit int) (eventlog.Page, error) {
	for {
		moved := s.log.nextCommit()
		page, err := s.log.ReadAll(ctx, s.after, limit)
		if err != nil || page.End > s.after {
			s.after = page.End
			return page, err
		}
		select {
		case <-ctx.Done():
			return page, ctx.Err()
		case <-moved:
		case <-time.After(pollInterval):
		}
	}
}

func (s *subscription) Close() {}

func (l *Log) nextCommit() <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.moved == nil {
		l.moved = make(chan struct{})
	}
	return l.moved
}

func (l *Log) announceCommit() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.moved != nil {
		close(l.moved)
		l.moved = nil
	}
}
