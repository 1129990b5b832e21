package projections

import (
	"context"
	"errors"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// maxWait is how long a query waits for the projector before it fails rather than answer from the past.
const maxWait = 5 * time.Second

var errBehind = errors.New("the read models are behind the log")

// reader is one query's view of the read models.
type reader struct {
	*sqldb.Tx
	now domain.Moment
}

// read runs a query on one snapshot that holds every write acknowledged before the call.
func (m *Models) read(ctx context.Context, query func(reader) error) error {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	head, err := m.head.Get(ctx)
	if err != nil {
		return err
	}
	for pause := time.Millisecond; ; pause = min(pause+pause/2, 25*time.Millisecond) {
		if err := m.readAt(ctx, head, query); !errors.Is(err, errBehind) {
			return err
		}
		if m.wake(); !m.projecting.Load() {
			_ = m.db.Notify(ctx, wakeChannel) // A projector that misses it is at most a second late.
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w after %s; is a projector running?", errBehind, maxWait)
		case <-time.After(pause):
		}
	}
}

func (m *Models) readAt(ctx context.Context, head eventlog.Position, query func(reader) error) error {
	reached, err := m.reached.Get(ctx)
	if err != nil {
		return err
	} else if reached < head {
		return errBehind
	}
	now, err := m.catalog.Now(ctx)
	if err != nil {
		return err
	}
	return m.db.Read(ctx, func(tx *sqldb.Tx) error {
		// The models may have been discarded since they were seen to be there.
		if c, err := readCheckpoint(tx, false); err != nil {
			return err
		} else if c.Position < head {
			return errBehind
		}
		return query(reader{tx, now})
	})
}

// trustedPosition is the checkpoint's, or −1 if the log does not bear the checkpoint out.
func (m *Models) trustedPosition(ctx context.Context) (eventlog.Position, error) {
	c, sound, err := m.loadCheckpoint(ctx)
	if !sound {
		return -1, err
	}
	return c.Position, err
}
