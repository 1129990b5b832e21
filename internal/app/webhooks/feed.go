package webhooks

import (
	"context"
	"errors"
	"sync"
	"time"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
)

const (
	pageEvents = 1000
	// recentPages is how far a courier can fall behind and still share the others' reads.
	recentPages = 16
	// rest is the pause at the end of the log, in which events gather into one read.
	rest = 100 * time.Millisecond
)

var errLogShrank = errors.New("the log ends before a position that it has had")

// feed reads the end of the log once for all the couriers that are there. Those that are further back
// take turns at one more reader, so any number of webhooks make at most two reads at a time.
type feed struct {
	log   eventlog.Log
	vault *seal.Vault

	atEnd, behind turn
	// restUntil belongs to the holder of atEnd.
	restUntil time.Time

	mu sync.Mutex
	// recent are the pages from after start up to end, with no gap.
	recent     []*page
	start, end eventlog.Position
}

func newFeed(log eventlog.Log, vault *seal.Vault, head eventlog.Position) *feed {
	return &feed{log: log, vault: vault, atEnd: newTurn(), behind: newTurn(), start: head, end: head}
}

// next waits for a page that ends after a position. It may also begin before it.
func (f *feed) next(ctx context.Context, after eventlog.Position) (found *page, err error) {
	for found == nil && err == nil {
		var start eventlog.Position
		switch found, start = f.look(after); {
		case found != nil:
		case after < start:
			err = f.behind.take(ctx, func() error {
				found, _, err = f.read(ctx, after, start)
				return err
			})
		default:
			err = f.atEnd.take(ctx, func() error { return f.extend(ctx, after) })
		}
	}
	return found, err
}

func (f *feed) look(after eventlog.Position) (found *page, start eventlog.Position) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.recent {
		if after >= f.start && p.end > after {
			return p, f.start
		}
	}
	return nil, f.start
}

// extend reads on from the end, unless another courier has just done so.
func (f *feed) extend(ctx context.Context, from eventlog.Position) error {
	f.mu.Lock()
	if from > f.end { // A courier has read past the feed's end by itself, so the feed goes on from there.
		f.recent, f.start, f.end = nil, from, from
	}
	extended := from < f.end
	f.mu.Unlock()
	if extended {
		return nil
	}
	if err := pause(ctx, time.Until(f.restUntil)); err != nil {
		return err
	}
	p, full, err := f.read(ctx, from, 0)
	if !full {
		f.restUntil = time.Now().Add(rest)
	}
	if err != nil || p == nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.recent, f.end = append(f.recent, p), p.end; len(f.recent) > recentPages {
		f.start, f.recent[0], f.recent = f.recent[0].end, nil, f.recent[1:]
	}
	return nil
}

// read returns the page after a position, or nil at the end of the log. It stops at until, if that is set.
func (f *feed) read(ctx context.Context, after, until eventlog.Position) (p *page, full bool, err error) {
	raw, err := f.log.ReadAll(ctx, after, pageEvents)
	if err != nil {
		return nil, false, err
	}
	if until > 0 {
		if raw.End <= after { // The reader is behind, so only a log that has lost events ends here.
			return nil, false, errLogShrank
		}
		raw.End = min(raw.End, until)
	} else if raw.End <= after {
		return nil, false, nil
	}
	p, err = readPage(f.vault, raw.Events, raw.End)
	// On EventStoreDB, a full page also counts events that are not the ledger's.
	return p, raw.Cut || len(raw.Events) > pageEvents/2, err
}

// turn lets one goroutine in at a time, in the order in which they came.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context, work func() error) error {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return work()
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
	return ctx.Err()
}
