package catalog

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

// Webhooks is the stream of webhooks, in which those that came with a restored backup are off.
type Webhooks struct {
	stream   *Stream[settings.Webhooks]
	restored atomic.Pointer[eventlog.Position]
	changed  chan struct{}
}

func newWebhooks(c *Catalog) *Webhooks {
	return &Webhooks{changed: make(chan struct{}, 1), stream: newStream(c, history.WebhooksStream, evolveWebhooks)}
}

func evolveWebhooks(hooks settings.Webhooks, events []*history.Event) (settings.Webhooks, error) {
	for _, event := range events {
		hooks = hooks.Evolve(event.Data, event.Revision, int64(event.Position), event.At)
	}
	return hooks, nil
}

// Current is [Stream.Current].
func (w *Webhooks) Current(ctx context.Context) (settings.Webhooks, error) {
	hooks, err := w.stream.Current(ctx)
	if err != nil {
		return nil, err
	}
	return w.sinceRestore(ctx, hooks)
}

// Update is [Stream.Update], and returns the webhooks as it leaves them, with no further read that could
// fail and lose a new secret. Their revisions are not known.
func (w *Webhooks) Update(ctx context.Context, by domain.Actor, decide func(settings.Webhooks, time.Time) ([]domain.Event, error)) (after settings.Webhooks, err error) {
	err = w.stream.Update(ctx, by, func(hooks settings.Webhooks, now time.Time) (events []domain.Event, err error) {
		if after, err = w.sinceRestore(ctx, hooks); err != nil {
			return nil, err
		}
		events, err = decide(after, now)
		for _, event := range events {
			after = after.Evolve(event, -1, math.MaxInt64, now)
		}
		return events, err
	})
	select {
	case w.changed <- struct{}{}:
	default:
	}
	return after, err
}

// Changed tells one listener of this node's own updates. Those of other nodes are found by asking.
func (w *Webhooks) Changed() <-chan struct{} { return w.changed }

func (w *Webhooks) sinceRestore(ctx context.Context, hooks settings.Webhooks) (settings.Webhooks, error) {
	if len(hooks) == 0 {
		return nil, nil
	}
	if w.restored.Load() == nil {
		position, err := seal.RestoredUpTo(ctx, w.stream.catalog.log)
		if err != nil {
			return nil, err
		}
		w.restored.Store(&position)
	}
	return hooks.RestoredUpTo(int64(*w.restored.Load())), nil
}

// NoteProgress appends to a webhook's own stream of notes.
func (w *Webhooks) NoteProgress(ctx context.Context, by domain.Actor, note *settings.WebhookProgressNoted) error {
	c, stream := w.stream.catalog, history.WebhookProgressStream(note.Serial)
	var tip history.Tip
	var lastAt time.Time
	if last, found, err := c.log.Last(ctx, stream); err != nil {
		return err
	} else if found {
		event, err := history.Decode(&last)
		if err != nil {
			return err
		}
		tip, lastAt = history.TipOf(last), event.At
	}
	now, err := c.NotBefore(ctx, lastAt)
	cause := history.Cause{At: now, Actor: by}
	if err == nil && domain.Ahead(lastAt, now.Time) {
		err = c.append(ctx, stream, &tip, cause, &domain.CatalogClockCorrected{From: lastAt})
	}
	if err != nil {
		return err
	}
	return c.append(ctx, stream, &tip, cause, note)
}
