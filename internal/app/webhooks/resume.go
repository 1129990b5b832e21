package webhooks

import (
	"context"
	"slices"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// longestDay is one on which the clocks go back.
const longestDay = 25 * time.Hour

// finder gives events' positions in this log, and keeps the first error.
type finder struct {
	ctx context.Context
	log eventlog.Log
	err error
}

// position returns zero for an event that the log does not have.
func (f *finder) position(ref settings.EventRef) eventlog.Position {
	if f.err != nil || ref.Stream == "" {
		return 0
	}
	var found []eventlog.Stored
	if found, f.err = f.log.Read(f.ctx, ref.Stream, ref.Revision, 1); len(found) == 0 || found[0].ID.String() != ref.ID {
		return 0
	}
	return found[0].Position
}

// resume finds where to go on from: the webhook's row if it agrees with the log, and otherwise its last note.
func (c *courier) resume(ctx context.Context) error {
	book, err := openNoteBook(ctx, c.config.Log, c.hook)
	if err != nil {
		return err
	}
	if c.notes.last, err = book.at(ctx, book.length-1); err != nil {
		return err
	}
	rows, err := loadProgress(ctx, c.config.DB)
	if err != nil {
		return err
	}
	find, p, noted := &finder{ctx: ctx, log: c.config.Log}, rows[c.hook.Serial], c.notes.last.WebhookProgress
	// A row can also be older than the note, or be from a log that has since been put back to an earlier state.
	scanned := find.position(p.Scanned)
	afresh := scanned == 0 || p.Replay < noted.Replay || p.Replay > c.hook.Revision || (p.Replay == noted.Replay && scanned < find.position(noted.Done))
	if afresh {
		p = progress{WebhookProgress: noted, Scanned: noted.Done}
	}
	c.notes.owed.Store(p.Next > 0 && p.WebhookProgress != noted)
	if asked := slices.DeleteFunc(slices.Clone(c.hook.Replays), func(r settings.WebhookReplay) bool { return r.Revision <= p.Replay }); len(asked) > 0 {
		if err := c.rewind(ctx, &p, asked, book, find); err != nil {
			return err
		}
		afresh = true
	}
	c.scanned, c.replayUntil, c.replaySince = find.position(p.Scanned), find.position(p.ReplayUntil), p.ReplaySince
	if find.err != nil {
		return find.err
	} else if c.scanned == 0 {
		return errLogShrank
	}
	c.outbox = newOutbox(c.lease, c.hook.Serial, p)
	// The row is written last, so an interruption starts this over.
	for afresh && err == nil {
		err = c.lease.write(ctx, func(tx *sqldb.Tx) error {
			if cleared, err := clearSome(tx, c.hook.Serial); err != nil || !cleared {
				return err
			}
			afresh = false
			return p.save(tx, c.hook.Serial)
		})
	}
	return err
}

// rewind moves progress back to where the replays that were asked for begin. The messages that were waiting
// are queued again after the replayed ones, in the log's order. An unfinished replay is merged with the new ones.
func (c *courier) rewind(ctx context.Context, p *progress, asked []settings.WebhookReplay, book *noteBook, find *finder) error {
	p.Replay = asked[len(asked)-1].Revision
	done := find.position(p.Done)
	if done < find.position(p.ReplayUntil) {
		asked = append(asked, settings.WebhookReplay{Since: p.ReplaySince})
	} else {
		p.ReplayUntil = p.Done
	}
	p.ReplaySince = slices.MinFunc(asked, func(a, b settings.WebhookReplay) int { return a.Since.Compare(b.Since) }).Since
	// An event before a note may be dated after it, by as much as two nodes' clocks differ.
	from := p.ReplaySince.Add(-2 * domain.MaxClockSkew)
	if c.hook.Wants(settings.UnpricedMessage) {
		from = from.Add(-longestDay) // The daily ids are cleared, and must be found again.
	}
	start, err := book.before(ctx, from)
	if find.position(start.Done) < done {
		p.Done = start.Done
	}
	p.Scanned, p.First = p.Done, p.Next
	return err
}
