package backup

import (
	"context"
	"errors"
	"fmt"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

const (
	// A run stops taking commands where the largest one would still fit in its append.
	runBytes   = eventlog.MaxAppendBytes - history.MaxCommandBytes
	batchBytes = 2 << 20
)

// ErrNotEmpty means that a log has events of its own.
var ErrNotEmpty = errors.New("this store already has history; restore into a new folder or database, on which no server has started")

// Restore fills an empty log, in the order of the one that was backed up. The log cannot be opened until
// it is whole, and an interrupted restore goes on when it is given the same file.
func (f *File) Restore(ctx context.Context, log eventlog.Log, progress Progress) error {
	if err := f.begin(ctx, log); err != nil {
		return err
	}
	if err := f.fill(ctx, log, progress); err != nil {
		return fmt.Errorf("the restore stopped part way, and the store cannot be served until it is run again with the same file: %w", err)
	}
	return nil
}

func (f *File) begin(ctx context.Context, log eventlog.Log) error {
	resuming, err := seal.RestoreInProgress(ctx, log, f.checksum)
	if errors.Is(err, seal.ErrRestoring) {
		return errors.New("this store holds part of another backup; finish restoring that one, or restore into a new folder or database")
	} else if err != nil || resuming {
		return err
	}
	if err := checkEmpty(ctx, log); err != nil {
		return err
	}
	if err := seal.BeginRestore(ctx, log, f.checksum); !errors.Is(err, eventlog.ErrConflict) {
		return err
	}
	return ErrNotEmpty
}

func checkEmpty(ctx context.Context, log eventlog.Log) error {
	for at := eventlog.Position(0); ; {
		page, err := log.ReadAll(ctx, at, pageSize)
		switch {
		case len(page.Events) > 0:
			return ErrNotEmpty
		case err != nil || page.End == at:
			return err
		}
		at = page.End
	}
}

// fill cuts the file into the same appends each time, so those that have landed are taken as repeats.
func (f *File) fill(ctx context.Context, log eventlog.Log, progress Progress) error {
	var keyring eventlog.Record
	var b batch
	c := newChecker(f.master)
	checksum, err := c.read(ctx, f.reader(), f.size, progress, func(record *eventlog.Stored) error {
		if record.Stream == history.KeyringStream {
			keyring = record.Record
			return nil
		}
		if b.add(record); c.unfinished != "" {
			return nil
		}
		return b.endCommand(ctx, log)
	})
	if err != nil {
		return err
	} else if checksum != f.checksum {
		return errors.New("the file has changed since it was checked")
	}
	if err := eventlog.AppendInOrder(ctx, log, b.runs); err != nil {
		return err
	}
	return seal.FinishRestore(ctx, log, keyring)
}

// batch gathers whole commands into appends.
type batch struct {
	runs []eventlog.Run
	// size is that of all the runs, and lastSize that of the last.
	size, lastSize int
	lastIsFull     bool
}

func (b *batch) add(record *eventlog.Stored) {
	if len(b.runs) == 0 || b.lastIsFull || b.runs[len(b.runs)-1].Stream != record.Stream || !history.Chained(record.Stream) {
		b.runs = append(b.runs, eventlog.Run{Stream: record.Stream, Revision: record.Revision})
		b.lastSize, b.lastIsFull = 0, false
	}
	last := &b.runs[len(b.runs)-1]
	last.Records = append(last.Records, record.Record)
	b.size, b.lastSize = b.size+record.Size(), b.lastSize+record.Size()
}

func (b *batch) endCommand(ctx context.Context, log eventlog.Log) error {
	if b.lastIsFull = b.lastSize > runBytes; b.size < batchBytes {
		return nil
	}
	runs := b.runs
	*b = batch{}
	return eventlog.AppendInOrder(ctx, log, runs)
}
