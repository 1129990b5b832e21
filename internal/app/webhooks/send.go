package webhooks

import (
	"context"
	"errors"
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
)

const (
	firstRetry  = time.Second
	latestRetry = 5 * time.Minute
	giveUpAfter = 3 * 24 * time.Hour
)

var errNotAccepted = errors.New("the receiver did not accept the message")

// retry is when a message is next tried. Watermill's Retry is not used: it counts from the first try in
// this process and by the machine's clock, and three days have to outlast both.
type retry struct {
	failedAt time.Time
	wait     time.Duration
	// gaveUp means that the message before this one was given up on.
	gaveUp bool
}

// due takes the distance in either direction, so that a clock that is set back does not delay the try.
func (r retry) due(now time.Time) bool { return now.Sub(r.failedAt).Abs() >= r.wait }

// nextDue waits until there is a message, and it is time to try it.
func (c *courier) nextDue(ctx context.Context) (queued, error) {
	for !c.retry.due(c.config.Clock()) {
		if err := pause(ctx, glance); err != nil {
			return queued{}, err
		}
	}
	first, err := c.outbox.first(ctx)
	if err != nil {
		return first, err
	}
	return first, c.confirm(ctx)
}

// try sends a message under the context sending, and stores the outcome under ctx.
func (c *courier) try(ctx, sending context.Context, m queued) error {
	answer, err := c.send(sending, c.hook, m.ID, []byte(m.Body))
	switch {
	case err != nil:
		return err
	case answer.Problem == "":
		c.retry = retry{}
		c.notes.owed.Store(true)
		// A courier that is being stopped must still record this, or its successor would repeat it.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), holderStopsAfter)
		defer cancel()
		return c.outbox.delivered(ctx, m)
	case ctx.Err() != nil:
		return ctx.Err()
	}
	now := c.config.Clock()
	c.failures.WithLabelValues(c.hook.ID, byReceiver).Inc()
	if c.retry.wait == 0 {
		c.config.Logger.WarnContext(ctx, "a webhook's message was not accepted", "webhook", c.hook.ID, "message", m.ID, "problem", answer.Problem)
	}
	if err := c.outbox.failed(ctx, answer.Problem, now); err != nil {
		return err
	}
	switch {
	case answer.Status == http.StatusGone:
		return c.disable(ctx)
	case now.Sub(time.UnixMicro(m.WaitingSince)) >= giveUpAfter:
		return c.giveUp(ctx, m, now)
	}
	c.retry.failedAt, c.retry.wait = now, min(max(2*c.retry.wait, firstRetry), latestRetry)
	return errNotAccepted
}

func (c *courier) disable(ctx context.Context) error {
	_, err := c.config.Catalog.Webhooks.Update(ctx, system, func(hooks settings.Webhooks, _ time.Time) ([]domain.Event, error) {
		return hooks.Disable(c.hook), nil
	})
	if err != nil {
		return err
	}
	return errChanged
}

// giveUp drops only this message at first, since it may be the one thing that the receiver cannot take.
// After two in a row the receiver is taken to be down, and the other old ones go untried: one that hangs
// would otherwise let them in faster than they could be tried.
func (c *courier) giveUp(ctx context.Context, m queued, now time.Time) error {
	again := c.retry.gaveUp
	c.retry = retry{gaveUp: true}
	c.notes.owed.Store(true)
	if again {
		return c.giveUpOnOld(ctx, now)
	}
	return c.drop(ctx, m, 1)
}

func (c *courier) giveUpOnOld(ctx context.Context, now time.Time) error {
	for {
		last, count, err := c.outbox.oldRun(ctx, now.Add(-giveUpAfter))
		if err != nil || count == 0 {
			return err
		}
		if err := c.drop(ctx, last, count); err != nil {
			return err
		}
	}
}

func (c *courier) drop(ctx context.Context, last queued, count int) error {
	// The catalog refuses a clock that is known to be wrong, by which any message could look old.
	if _, err := c.config.Catalog.Now(ctx); err != nil {
		return err
	}
	c.config.Logger.WarnContext(ctx, "giving up on a webhook's messages after three days; a replay sends them again", "webhook", c.hook.ID, "messages", count)
	return c.outbox.giveUp(ctx, last)
}
