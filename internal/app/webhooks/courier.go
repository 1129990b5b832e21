package webhooks

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"keyledger/domain/settings"
	"keyledger/internal/store/eventlog"
)

// glance is how often a courier that waits for a time looks at the node's clock.
const glance = 50 * time.Millisecond

var errChanged = errors.New("the webhook has been changed")

// courier delivers to one webhook, with one revision of its settings. After a change, or any failure of a
// store, it ends, and the next one starts from what is stored.
type courier struct {
	*Service
	hook   settings.Webhook
	outbox *outbox
	// scanned is how far the log has been read, and replayUntil where what is sent again ends.
	scanned, replayUntil eventlog.Position
	replaySince          time.Time
	retry                retry
	notes                notes
}

func runCourier(ctx context.Context, s *Service, feed *feed, hook settings.Webhook) error {
	c := &courier{Service: s, hook: hook}
	if err := c.resume(ctx); err != nil {
		return err
	}
	defer c.outbox.close()
	router, err := message.NewRouter(message.RouterConfig{}, watermill.NopLogger{})
	if err != nil {
		return err
	}
	var tending sync.WaitGroup
	defer tending.Wait()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	tending.Go(func() { end(c.tend(ctx)) })

	router.AddMiddleware(endOnFailure(end), middleware.Recoverer)
	pages := subscriber[*page]{func(ctx context.Context) (*page, error) { return feed.next(ctx, c.scanned) }, end}
	router.AddConsumerHandler("collect", "log", pages, func(msg *message.Message) error { return c.collect(msg.Context(), itemOf[*page](msg)) })
	if hook.Enabled {
		// The outcome is stored under the courier's context, since the message's may have timed out.
		router.AddConsumerHandler("send", "queue", subscriber[queued]{c.nextDue, end}, func(msg *message.Message) error {
			return c.try(ctx, msg.Context(), itemOf[queued](msg))
		}).AddMiddleware(middleware.Timeout(tryTimeout))
	}
	if err := router.Run(ctx); err != nil {
		return err
	}
	return context.Cause(ctx)
}

// endOnFailure ends the courier at any error but a receiver's refusal, which only makes watermill offer the message again.
func endOnFailure(end func(error)) message.HandlerMiddleware {
	return func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			if err != nil && !errors.Is(err, errNotAccepted) {
				end(err)
			}
			return produced, err
		}
	}
}

// confirm returns errChanged if the webhook has been changed or deleted, on any node, since the courier started.
func (c *courier) confirm(ctx context.Context) error {
	hooks, err := c.config.Catalog.Webhooks.Current(ctx)
	if err != nil {
		return err
	}
	if hook, missing := hooks.Find(c.hook.ID); missing != nil || hook.Revision != c.hook.Revision {
		return errChanged
	}
	return nil
}

// collect queues the messages of a page that the webhook wants.
func (c *courier) collect(ctx context.Context, p *page) error {
	if len(p.notices) > 0 {
		if err := c.confirm(ctx); err != nil {
			return err
		}
	}
	var wanted []notice
	now := c.config.Clock()
	for _, n := range p.notices {
		if n.passed = c.passesOver(n); n.passed || c.wants(n) {
			n.at = c.waitingSince(n.at, now)
			wanted = append(wanted, n)
		}
	}
	if p.last.position > c.scanned {
		if err := c.outbox.add(ctx, wanted, p.last.ref, now); err != nil {
			return err
		}
	}
	c.scanned = p.end
	return nil
}

func (c *courier) wants(n notice) bool {
	switch {
	case n.position <= c.scanned:
		return false
	case n.position <= c.replayUntil:
		return !n.at.Before(c.replaySince) && c.hook.Wants(n.kind)
	}
	return c.hook.WantedAt(n.kind, int64(n.position))
}

// passesOver reports whether a once-a-day notice was dealt with before the time that is being replayed.
func (c *courier) passesOver(n notice) bool {
	return n.day != "" && n.position > c.scanned && n.position <= c.replayUntil && n.at.Before(c.replaySince) &&
		c.hook.WantedAt(n.kind, int64(n.position))
}

// waitingSince is when a message's three days begin: at its event or a later replay, and never in the
// future, where a wrong clock would let it block the queue.
func (c *courier) waitingSince(at, now time.Time) time.Time {
	if replays := c.hook.Replays; len(replays) > 0 && replays[len(replays)-1].At.After(at) {
		at = replays[len(replays)-1].At
	}
	if at.After(now) {
		return now
	}
	return at
}

// tend does the periodic work, which no message triggers.
func (c *courier) tend(ctx context.Context) error {
	for {
		if err := pause(ctx, lookEvery); err != nil {
			return err
		}
		now := c.config.Clock()
		if !c.hook.Enabled {
			if err := c.giveUpOnOld(ctx, now); err != nil {
				return err
			}
		}
		if err := c.outbox.flush(ctx); err != nil {
			return err
		}
		if err := c.noteIfDue(ctx, now); err != nil {
			return err
		}
	}
}
