package backup

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/google/uuid"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

const (
	pageSize  = 2000
	maxRounds = 100
)

// copier writes one backup. History never changes, and goes straight to the file. Keys and claims can
// be destroyed while it reads, so they are set aside until the head is settled, and come last.
type copier struct {
	contents
	log      eventlog.Log
	vault    *seal.Vault
	out      *writer
	progress Progress
	// at is how far the log has been copied, and firstHead where the log ended when that began.
	at, firstHead eventlog.Position

	// wraps has, for each stream that holds a key, its wrap by the present master key.
	wraps map[string]eventlog.Stored
	// Claims wait in a file, since there may be one for every order.
	claims     *writer
	claimsFile io.ReadSeeker
	// lateClaims are those made since firstHead, which alone can replace one that has been set aside.
	lateClaims map[string]uuid.UUID
	// erasedNames are those in the AccountErased events.
	erasedNames map[domain.AccountID][]account.Name
}

func newCopier(log eventlog.Log, vault *seal.Vault, out io.Writer, scratch io.ReadWriteSeeker, progress Progress) *copier {
	return &copier{
		contents: newContents(), log: log, vault: vault, out: newWriter(out), progress: progress,
		wraps: map[string]eventlog.Stored{}, claims: newWriter(scratch), claimsFile: scratch,
		lateClaims: map[string]uuid.UUID{}, erasedNames: map[domain.AccountID][]account.Name{},
	}
}

func (c *copier) run(ctx context.Context) error {
	if err := c.copyHistory(ctx); err != nil {
		return err
	}
	// A file under a key that has just been retired would be lost with that key.
	if _, err := seal.Open(ctx, c.log, c.vault.Master()); err != nil {
		return err
	}
	if err := c.writeClaims(ctx); err != nil {
		return err
	}
	if err := c.writeKeys(); err != nil {
		return err
	}
	return c.out.finish()
}

// copyHistory copies up to a head at which no account has lost a key or a claim that the copy lacks.
// Nothing of an account's is destroyed before an event says so. So if such an event has come since the
// head, the head moves on to take it in.
func (c *copier) copyHistory(ctx context.Context) (err error) {
	if c.firstHead, err = c.log.Head(ctx); err != nil {
		return err
	}
	head := c.firstHead
	for range maxRounds {
		if err := c.copyTo(ctx, head); err != nil {
			return err
		}
		if head, err = c.lastDestruction(ctx); err != nil || head == 0 {
			return err
		}
	}
	return errors.New("accounts are being erased faster than the log can be read; try again later")
}

func (c *copier) copyTo(ctx context.Context, head eventlog.Position) error {
	for c.at < head || c.unfinished != "" {
		limit := pageSize
		if c.at >= head {
			limit = 1 // Only the rest of a command is wanted.
		}
		page, err := c.readAfter(ctx, c.at, limit)
		if err != nil {
			return errors.Join(c.checkWhole(), err)
		}
		if c.at < head {
			page = upTo(page, head)
		}
		if err := c.copyPage(ctx, page.Events); err != nil {
			return err
		}
		c.at = page.End
		c.progress(int64(min(c.at, head)), int64(head))
	}
	return nil
}

func (c *copier) readAfter(ctx context.Context, after eventlog.Position, limit int) (eventlog.Page, error) {
	page, err := c.log.ReadAll(ctx, after, limit)
	if err == nil && page.End <= after {
		err = fmt.Errorf("the log ends too soon, at position %d", after)
	}
	return page, err
}

func upTo(page eventlog.Page, head eventlog.Position) eventlog.Page {
	for len(page.Events) > 0 && page.Events[len(page.Events)-1].Position > head {
		page.Events = page.Events[:len(page.Events)-1]
	}
	page.End = min(page.End, head)
	return page
}

func (c *copier) copyPage(ctx context.Context, page []eventlog.Stored) error {
	var destructible []*eventlog.Stored
	for i := range page {
		stored := &page[i]
		if !history.Chained(stored.Stream) {
			destructible = append(destructible, stored)
			continue
		}
		event, err := c.follow(stored)
		if err != nil {
			return err
		}
		if erased, ok := event.Data.(*account.AccountErased); ok {
			account, _ := history.AccountOf(stored.Stream)
			c.erasedNames[account] = erased.Names
		}
		if err := c.out.write(stored); err != nil {
			return err
		}
	}
	return c.setAside(ctx, destructible)
}

// lastDestruction returns the position of the last event, beyond the copy, after which a live account
// in the copy may lose its key or a claim, or an upstream its credential. It is zero if there is none.
func (c *copier) lastDestruction(ctx context.Context) (last eventlog.Position, err error) {
	head, err := c.log.Head(ctx)
	if err != nil {
		return 0, err
	}
	erased, fenced := new(account.AccountErased).EventType(), new(account.ClaimsFenced).EventType()
	for at := c.at; at < head; {
		page, err := c.readAfter(ctx, at, pageSize)
		if err != nil {
			return 0, err
		}
		for _, stored := range page.Events {
			account, _ := history.AccountOf(stored.Stream)
			if stored.Stream == history.UpstreamsStream || (c.live[account] && (stored.Type == erased || stored.Type == fenced)) {
				last = stored.Position
			}
		}
		at = page.End
	}
	return last, nil
}
