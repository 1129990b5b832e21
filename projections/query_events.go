package projections

import (
	"context"
	"slices"
	"strconv"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	// maxScanned bounds the events that one page looks through. A page for a rare type may therefore be
	// short, or empty, and still have a next.
	maxScanned = 100_000
	scanPage   = 1000
)

// EventFilter narrows the history. An empty field lets all through.
type EventFilter struct {
	Account domain.AccountID
	Types   []string
	// Newest reverses the order. It needs an Account.
	Newest bool
}

// Events lists the history, oldest first. It reads the log itself, so it needs no projector.
func (m *Models) Events(ctx context.Context, filter EventFilter, paging Paging) (page Page[*history.Event], err error) {
	after, err := paging.number()
	if err != nil {
		return page, err
	}
	next, err := m.scanner(ctx, filter, eventlog.Position(after))
	if err != nil {
		return page, err
	}
	var matched []eventlog.Stored
	for scanned := 0; len(matched) <= paging.Limit; {
		stored, err := next()
		if err != nil {
			return page, err
		} else if len(stored) == 0 {
			break
		}
		for _, e := range stored {
			if history.Chained(e.Stream) && (len(filter.Types) == 0 || slices.Contains(filter.Types, e.Type)) {
				matched = append(matched, e)
			}
		}
		if scanned += len(stored); scanned >= maxScanned && len(matched) <= paging.Limit {
			page.Next = positionCursor(stored[len(stored)-1])
			break
		}
	}
	if len(matched) > paging.Limit {
		matched = matched[:paging.Limit]
		page.Next = positionCursor(matched[paging.Limit-1])
	}
	page.Items, err = history.DecodeAll(matched)
	return page, err
}

func positionCursor(e eventlog.Stored) string { return strconv.FormatInt(int64(e.Position), 10) }

// scanner returns a function that gives the events beyond a position, some at a time, and none at the end.
func (m *Models) scanner(ctx context.Context, filter EventFilter, after eventlog.Position) (func() ([]eventlog.Stored, error), error) {
	switch {
	case filter.Account != "":
		return m.streamScanner(ctx, filter, after)
	case filter.Newest:
		return nil, domain.InvalidField("order", "can be newest only with an account")
	}
	return func() ([]eventlog.Stored, error) {
		for {
			page, err := m.log.ReadAll(ctx, after, scanPage)
			moved := page.End > after
			if after = page.End; err != nil || len(page.Events) > 0 || !moved {
				return page.Events, err
			}
		}
	}, nil
}

func (m *Models) streamScanner(ctx context.Context, filter EventFilter, after eventlog.Position) (func() ([]eventlog.Stored, error), error) {
	if !filter.Account.Valid() {
		return nil, domain.ErrAccountNotFound
	}
	stream := history.AccountStream(filter.Account)
	last, found, err := m.log.Last(ctx, stream)
	if err != nil {
		return nil, err
	} else if !found {
		return nil, domain.ErrAccountNotFound
	}
	if !filter.Newest {
		from, err := m.countUpTo(ctx, last, after)
		return func() ([]eventlog.Stored, error) {
			events, err := m.log.Read(ctx, stream, from, scanPage)
			from += int64(len(events))
			return events, err
		}, err
	}
	end := last.Revision + 1
	if after > 0 {
		end, err = m.countUpTo(ctx, last, after-1)
	}
	return func() ([]eventlog.Stored, error) {
		count := min(end, scanPage)
		if end -= count; count == 0 {
			return nil, nil
		}
		events, err := m.log.Read(ctx, stream, end, int(count))
		slices.Reverse(events)
		return events, err
	}, err
}

// countUpTo returns how many events of last's stream lie at or before a position, by bisection.
func (m *Models) countUpTo(ctx context.Context, last eventlog.Stored, position eventlog.Position) (int64, error) {
	low, high := int64(0), last.Revision+1
	for low < high && position > 0 {
		middle := (low + high) / 2
		events, err := m.log.Read(ctx, last.Stream, middle, 1)
		if err != nil {
			return 0, err
		}
		if len(events) == 1 && events[0].Position <= position {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, nil
}
