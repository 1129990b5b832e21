package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"keyledger/commands"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

// ErrOtherMasterKey means that a backup is whole, but was made under another master key.
var ErrOtherMasterKey = errors.New("it was made under another master key; set KEYLEDGER_MASTER_KEY to the one that the ledger had then")

// File is a backup that has been checked from end to end.
type File struct {
	Summary  Summary
	file     *os.File
	size     int64
	master   seal.MasterKey
	checksum string
}

// Open checks a backup: its checksum, every hash chain, and that the master key opens the keyring and
// the data key of every account that has not been erased, and every upstream's credential.
func Open(ctx context.Context, path string, master seal.MasterKey, progress Progress) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not an ordinary file; a backup is read twice, so it cannot come from a pipe", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, c := &File{file: file, size: info.Size(), master: master}, newChecker(master)
	if f.checksum, err = c.read(ctx, f.reader(), f.size, progress, func(*eventlog.Stored) error { return nil }); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	f.Summary = c.Summary
	return f, nil
}

func (f *File) reader() io.Reader { return io.NewSectionReader(f.file, 0, f.size) }

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }

// checker makes sure that what a file holds is a ledger that can be served.
type checker struct {
	contents
	master seal.MasterKey
	// wrapped has each stream that holds a key, and is true if the master key opens it.
	wrapped map[string]bool
}

func newChecker(master seal.MasterKey) *checker {
	return &checker{newContents(), master, map[string]bool{}}
}

// read checks a file, and calls visit with each record that has passed so far.
func (c *checker) read(ctx context.Context, from io.Reader, size int64, progress Progress, visit func(*eventlog.Stored) error) (string, error) {
	checksum, err := read(from, func(record *eventlog.Stored, line int, offset int64) error {
		if line%pageSize == 2 {
			if progress(offset, size); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if err := c.check(record); errors.Is(err, history.ErrNewerEvent) {
			return fmt.Errorf("line %d: %w", line, err)
		} else if err != nil {
			return damaged(line, err)
		}
		return visit(record)
	})
	if err != nil {
		return "", err
	}
	return checksum, c.checkComplete()
}

func (c *checker) check(record *eventlog.Stored) (err error) {
	if history.Chained(record.Stream) {
		_, err := c.follow(record)
		return err
	}
	if err := c.checkWhole(); err != nil {
		return err
	}
	if _, seen := c.wrapped[record.Stream]; seen || record.Revision != 0 {
		return fmt.Errorf("stream %s has more than one record", record.Stream)
	}
	if holdsKey(record.Stream) {
		c.wrapped[record.Stream], err = c.master.Opens(*record)
	} else {
		_, err = commands.Claimant(record.Record)
	}
	return err
}

func (c *checker) checkComplete() error {
	if err := c.checkWhole(); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if opens, found := c.wrapped[history.KeyringStream]; !found {
		return fmt.Errorf("%w: it has no keyring", ErrDamaged)
	} else if !opens {
		return ErrOtherMasterKey
	}
	for _, stream := range c.credentialStreams() {
		if !c.wrapped[stream] {
			return fmt.Errorf("%w: it lacks an upstream's credential, in %s", ErrDamaged, stream)
		}
	}
	for account, live := range c.live {
		if live != c.wrapped[history.DataKeyStream(account)] {
			return fmt.Errorf("%w: %s must have a data key unless it has been erased, and none if it has", ErrDamaged, account)
		}
	}
	return nil
}
