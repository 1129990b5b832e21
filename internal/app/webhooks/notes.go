package webhooks

import (
	"context"
	"sync/atomic"
	"time"

	"keyledger/domain/settings"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	// noteEvery bounds the messages that are repeated when the rows in SQL are lost.
	noteEvery = 2 * time.Minute
	// quietNoteEvery applies while no messages flow. It bounds how much of the log is read again after such a
	// loss, or for a replay.
	quietNoteEvery = time.Hour
)

// note is a webhook's progress as the log has it.
type note struct {
	settings.WebhookProgress
	at time.Time
}

type notes struct {
	last note
	// owed means that messages have left the queue since the last note.
	owed atomic.Bool
}

// noteIfDue writes nothing for a webhook that is off and has sent nothing, so a restored log stays as it was.
func (c *courier) noteIfDue(ctx context.Context, now time.Time) error {
	age := now.Sub(c.notes.last.at).Abs()
	if age < noteEvery {
		return nil
	}
	owed := c.notes.owed.Swap(false)
	p := c.outbox.progress().WebhookProgress
	if p == c.notes.last.WebhookProgress {
		c.notes.owed.CompareAndSwap(false, owed)
		return nil
	} else if !owed && (age < quietNoteEvery || !c.hook.Enabled) {
		return nil
	}
	c.notes.last = note{p, now}
	return c.config.Catalog.Webhooks.NoteProgress(ctx, system, &settings.WebhookProgressNoted{ID: c.hook.ID, Serial: c.hook.Serial, WebhookProgress: p})
}

// noteBook reads one webhook's notes.
type noteBook struct {
	log    eventlog.Log
	stream string
	length int64
	// origin stands in for a note before the first: the webhook has been made, and has sent nothing.
	origin note
}

func openNoteBook(ctx context.Context, log eventlog.Log, hook settings.Webhook) (*noteBook, error) {
	made, err := log.Read(ctx, history.WebhooksStream, hook.Serial, 1)
	if err != nil {
		return nil, err
	} else if len(made) == 0 {
		return nil, errLogShrank
	}
	b := &noteBook{log: log, stream: history.WebhookProgressStream(hook.Serial), origin: note{settings.WebhookProgress{Done: placeOf(&made[0]).ref}, hook.CreatedAt}}
	last, found, err := log.Last(ctx, b.stream)
	if found {
		b.length = last.Revision + 1
	}
	return b, err
}

// at returns the note with a revision, or the one before it if that is a correction of the clock.
func (b *noteBook) at(ctx context.Context, revision int64) (note, error) {
	for ; revision >= 0; revision-- {
		stored, err := b.log.Read(ctx, b.stream, revision, 1)
		if err != nil {
			return note{}, err
		}
		events, err := history.DecodeAll(stored)
		if err != nil {
			return note{}, err
		}
		for _, event := range events {
			if noted, ok := event.Data.(*settings.WebhookProgressNoted); ok {
				return note{noted.WebhookProgress, event.At}, nil
			}
		}
	}
	return b.origin, nil
}

// before finds the latest note before a time, by bisection. The log has no index by time, and the notes serve as one.
func (b *noteBook) before(ctx context.Context, limit time.Time) (note, error) {
	found := b.origin
	for low, high := int64(0), b.length; low < high; {
		middle := (low + high) / 2
		n, err := b.at(ctx, middle)
		switch {
		case err != nil:
			return n, err
		case n.at.Before(limit):
			found, low = n, middle+1
		default:
			high = middle
		}
	}
	return found, nil
}
