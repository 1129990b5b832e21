package backup

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"keyledger/commands"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const lookupsAtOnce = 4

// setAside keeps the wraps and claims of a page that have not been erased.
func (c *copier) setAside(ctx context.Context, records []*eventlog.Stored) error {
	standing := make([]bool, len(records))
	lookups, ctx := errgroup.WithContext(ctx)
	lookups.SetLimit(lookupsAtOnce)
	for i, record := range records {
		lookups.Go(func() (err error) {
			standing[i], err = c.stands(ctx, record)
			return err
		})
	}
	if err := lookups.Wait(); err != nil {
		return err
	}
	for i, record := range records {
		if !standing[i] {
			continue
		}
		if err := c.keep(record); err != nil {
			return err
		}
	}
	return nil
}

// stands asks for a record by its stream's name, since a read of the whole log may show erased ones.
func (c *copier) stands(ctx context.Context, record *eventlog.Stored) (bool, error) {
	there, err := c.log.Read(ctx, record.Stream, record.Revision, 1)
	return len(there) == 1 && there[0].ID == record.ID, err
}

func holdsKey(stream string) bool {
	_, isDataKey := history.DataKeyOwner(stream)
	return isDataKey || stream == history.KeyringStream
}

func (c *copier) keep(record *eventlog.Stored) error {
	if !holdsKey(record.Stream) {
		if record.Position > c.firstHead {
			c.lateClaims[record.Stream] = record.ID
		}
		return c.claims.write(record)
	}
	// Wraps by retired master keys are left out, so that a leaked one opens no later backup.
	current, err := c.vault.Master().Opens(*record)
	if current {
		c.wraps[record.Stream] = eventlog.Stored{Record: record.Record, Stream: record.Stream}
	}
	return err
}

func (c *copier) writeClaims(ctx context.Context) error {
	if err := c.claims.finish(); err != nil {
		return err
	}
	if _, err := c.claimsFile.Seek(0, io.SeekStart); err != nil {
		return err
	}
	_, err := read(c.claimsFile, func(claim *eventlog.Stored, _ int, _ int64) error {
		if wanted, err := c.wants(ctx, claim); err != nil || !wanted {
			return err
		}
		return c.out.write(claim)
	})
	return err
}

func (c *copier) wants(ctx context.Context, claim *eventlog.Stored) (bool, error) {
	account, err := commands.Claimant(claim.Record)
	if err != nil {
		return false, fmt.Errorf("read %s: %w", claim.Stream, err)
	}
	if latest, late := c.lateClaims[claim.Stream]; late && latest != claim.ID {
		return false, nil
	}
	live, opened := c.live[account]
	if live || !opened {
		return live, nil
	}
	// An erased account keeps the claims on its keys and orders. The others are either still to be
	// destroyed or, if they can no longer be named, gone by now.
	personal, err := commands.ClaimsToErase(ctx, c.vault, account, c.erasedNames[account])
	if err != nil || slices.Contains(personal, claim.Stream) {
		return false, err
	}
	return c.stands(ctx, claim)
}

func (c *copier) writeKeys() error {
	streams := c.credentialStreams()
	for _, account := range slices.Sorted(maps.Keys(c.live)) {
		if c.live[account] {
			streams = append(streams, history.DataKeyStream(account))
		}
	}
	for _, stream := range append(streams, history.KeyringStream) {
		wrapped, found := c.wraps[stream]
		if !found {
			return fmt.Errorf("the log has lost the key in %s, or the master key does not open it", stream)
		}
		if err := c.out.write(&wrapped); err != nil {
			return err
		}
	}
	return nil
}
