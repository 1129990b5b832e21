package eventlog

import (
	"context"
	"fmt"
)

// Ration returns a view of a log through which only so many pages are read at once, so that a flood of
// queries leaves connections to the write side. Subscriptions and reads of one event take no turn.
func Ration(log Log, pagesAtOnce int) Log { return rationed{log, make(chan struct{}, pagesAtOnce)} }

type rationed struct {
	Log
	turns chan struct{}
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
		select {
		case r.turns <- struct{}{}:
			defer func() { <-r.turns }()
		case <-ctx.Done():
			return none, fmt.Errorf("wait to read the log: %w", ctx.Err())
		}
	}
	return read()
}
