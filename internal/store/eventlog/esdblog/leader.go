package esdblog

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"keyledger/internal/store/eventlog"
)

const (
	// defaultLongestExile is well past the time that a deposed leader takes to hear of it. A server that is
	// behind for longer has been restored from a backup.
	defaultLongestExile = 30 * time.Second
	// confirmStream takes only appends of no events, and so never comes to exist.
	confirmStream = "confirm"
)

var errBehind = errors.New("the server lacks events that this process has seen: it is a deposed leader, or has been restored from a backup")

// highWater keeps a log from going back in time when it changes servers.
type highWater struct {
	longestExile time.Duration

	mu          sync.Mutex
	seen        eventlog.Position
	behindSince time.Time
}

// raise notes a position that has been committed, and returns the highest so far.
func (h *highWater) raise(position eventlog.Position) eventlog.Position {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.seen = max(h.seen, position)
	return h.seen
}

// judge is given a server's head, and what had been seen before that was read.
func (h *highWater) judge(head, seen eventlog.Position) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if head < seen {
		if h.behindSince.IsZero() {
			h.behindSince = time.Now()
		}
		if time.Since(h.behindSince) < h.longestExile {
			return errBehind
		}
		h.seen = head
	}
	h.behindSince = time.Time{}
	return nil
}

// vet refuses a server that is behind what this log has seen. It asks only once after each change of server.
func (l *Log) vet(c call) error {
	server := c.server.Load()
	if c.vetted.Load() == server {
		return nil
	}
	if seen := l.highWater.raise(0); seen > 0 {
		head, err := l.head(c)
		if err != nil {
			return err
		}
		if err := l.highWater.judge(head, seen); err != nil {
			return err
		}
	}
	c.vetted.Store(server)
	return nil
}

// Confirm implements [eventlog.Confirmer]. The server replicates even an append of no events before it
// answers, which a deposed leader cannot. The head that is read next then rules out going back to one.
func (l *Log) Confirm(ctx context.Context) error {
	_, err := do(ctx, l, l.writes, func(c call) (eventlog.Position, error) {
		options := esdb.AppendToStreamOptions{ExpectedRevision: esdb.NoStream{}}
		if _, err := c.AppendToStream(c.ctx, l.names.onServer(confirmStream, 0), options); err != nil {
			return 0, err
		}
		return l.head(c)
	})
	if err != nil {
		return fmt.Errorf("confirm the log's leader: %w", err)
	}
	l.failing.Store(false)
	return nil
}

// Writable returns an error if an append has failed, and the server still cannot commit.
func (l *Log) Writable(ctx context.Context) error {
	if !l.failing.Load() {
		return nil
	}
	return l.Confirm(ctx)
}
