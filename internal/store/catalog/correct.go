package catalog

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// CorrectClock turns any stream that is [domain.Ahead] back to this node's present, which the caller
// knows to be right. It reads the whole stream, and reports whether there was anything to do. It can be
// called again after an error, which is [eventlog.ErrConflict] if another has written meanwhile.
func (c *Catalog) CorrectClock(ctx context.Context, by domain.Actor, stream string) (corrected bool, err error) {
	now, err := c.Now(ctx)
	if err != nil {
		return false, err
	}
	id, ofAccount := history.AccountOf(stream)
	recount := account.NewRecount(id, now)
	var tip history.Tip
	var last time.Time
	err = tip.Replay(ctx, c.log, stream, func(event *history.Event) error {
		if last = event.At; ofAccount {
			recount.Add(event.Data.(account.Event), event.Moment(), event.Actor)
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	// A long replay must not date the correction in the past.
	if now, err = c.Now(ctx); err != nil || !domain.Ahead(last, now.Time) {
		return false, err
	}
	if !ofAccount {
		defer c.lease.Store(nil)
		err = c.append(ctx, stream, &tip, history.Cause{At: now, Actor: by}, &domain.CatalogClockCorrected{From: last})
		return err == nil, err
	}
	for _, command := range recount.Correction(now) {
		if err := c.append(ctx, stream, &tip, history.Cause{At: command.At, Actor: by}, command.Event); err != nil {
			return false, err
		}
	}
	return true, nil
}

// append adds an event to a stream as a command of its own, and moves the tip over it.
func (c *Catalog) append(ctx context.Context, stream string, tip *history.Tip, cause history.Cause, event domain.Event) error {
	revision := tip.Length
	records, err := tip.Encode(nil, stream, cause, []domain.Event{event})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	return eventlog.AppendSurely(ctx, c.log, stream, revision, records)
}
