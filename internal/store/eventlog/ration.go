package eventlog

import (
	"context"
	"fmt"

	"keyledger/internal/store/throttle"
)

// Ration returns a view of a log through which only so many pages are read at once, so that a flood of
// queries leaves connections to the write side. Subscriptions and reads of one event take no turn.
func Ration(log Log, pagesAtOnce int) Log { return rationed{log, throttle.Pages(pagesAtOnce)} }

type rationed struct {
	Log
	pages *throttle.Slots
}

func (r rationed) Read(ctx context.Context, stream string, from int64, limit int) ([]Stored, error) {
	return inTurn(ctx, r, limit, func() ([]Stored, error) { return r.Log.Read(ctx, stream, from, limit) })
}

func (r rationed) ReadAll(ctx context.Context, after Position, limit int) (Page, error) {
	return inTurn(ctx, r, limit, func() (Page, error) { return r.Log.ReadAll(ctx, after, limit) })
}

func (r rationed) Confirm(ctx context.Context) error { return Confirm(ctx, r.Log) }

func inTurn[T any](ctx context.Context, r rationed, limit int, read func() (T, error)) (none T, err error) {
	if limit > 1 {
		release, err := r.pages.Await(ctx)
		if err != nil {
			return none, fmt.Errorf("wait to read the log: %w", err)
		}
		defer release()
	}
	return read()
}
