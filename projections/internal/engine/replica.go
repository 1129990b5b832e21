package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// replicaBatchBytes is large because a batch's events fold into few rows.
const replicaBatchBytes = 8 << 20

// Replica is a private copy of the read models, built from the log alone by the same projectors.
type Replica struct {
	live, copy *Engine
	tables     []table
	witness    func([]history.Entry) error

	// at is the last event projected, and read the last one taken from the log. Those between are pending.
	at           checkpoint
	read         eventlog.Position
	pending      []*history.Event
	pendingBytes int
}

// NewReplica makes a replica of the live models out of an engine on a scratch database, which it then
// owns. Each page of the log is shown to witness before it is projected, and an error stops the work.
func NewReplica(ctx context.Context, live, scratch *Engine, witness func([]history.Entry) error) (*Replica, error) {
	r := &Replica{live: live, copy: scratch, witness: witness}
	if err := r.Read(ctx, r.describeTables); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Read runs a query on the replica as it stands.
func (r *Replica) Read(ctx context.Context, query func(*sqldb.Tx) error) error {
	return r.copy.DB.Read(ctx, query)
}

// Close destroys the replica.
func (r *Replica) Close() error { return r.copy.DB.Close() }

func (r *Replica) describeTables(tx *sqldb.Tx) error {
	for _, model := range r.copy.Models {
		for _, name := range model.Tables {
			t, err := describeTable(tx, name)
			if err != nil {
				return err
			}
			r.tables = append(r.tables, t)
		}
	}
	return nil
}

// advance projects the whole commands up to a position. One batch is written while the next is read.
func (r *Replica) advance(ctx context.Context, until eventlog.Position) error {
	writer, ctx := errgroup.WithContext(ctx)
	writer.SetLimit(1)
	write := func() {
		if whole := wholeCommands(r.pending); whole > 0 {
			from, events := r.at, r.pending[:whole]
			to := from.after(events, events[whole-1].Position)
			r.at, r.pending, r.pendingBytes = to, slices.Clone(r.pending[whole:]), 0
			writer.Go(func() error { return r.copy.apply(ctx, from, to, events) })
		}
	}
	for page, err := range history.Decoded(history.Between(ctx, r.live.Log, r.read, until)) {
		if err == nil {
			err = r.take(page)
		}
		if err != nil {
			return cmp.Or(writer.Wait(), err)
		}
		if r.pendingBytes >= replicaBatchBytes {
			write()
		}
	}
	write()
	return writer.Wait()
}

// catchUp advances to the log's head, and returns the checkpoint of read models that equal the replica.
func (r *Replica) catchUp(ctx context.Context) (checkpoint, error) {
	head, err := r.live.Log.Head(ctx)
	if err == nil {
		err = r.advance(ctx, head)
	}
	if len(r.pending) > 0 {
		return r.at, err
	}
	return r.at.after(nil, head), err
}

func (r *Replica) take(page []history.Entry) error {
	if err := r.witness(page); err != nil {
		return err
	}
	for _, entry := range page {
		if entry.Err != nil {
			return entry.Err
		}
		r.pending, r.read = append(r.pending, entry.Event), entry.Position
		r.pendingBytes += len(entry.Data)
	}
	return nil
}

// meet advances to the live checkpoint that a transaction sees, and reports whether both then hold the
// same events. They do not if the live one is behind, is damaged, or is not borne out by the log.
func (r *Replica) meet(ctx context.Context, live *sqldb.Tx) (s stage, met bool, err error) {
	var rows []checkpoint
	// A value of the wrong type is damage. If it is the database that failed, the next statement says so.
	if live.Select(&rows, `SELECT position, event_position, stream, length, hash FROM checkpoint`) != nil || len(rows) != 1 {
		return s, false, live.Exec(`SELECT 1 FROM checkpoint`)
	}
	c := rows[0]
	if s, err = r.live.readStage(live, c); err != nil {
		return s, false, live.Exec(`SELECT 1 FROM model_progress`)
	}
	head, err := r.live.Log.Head(ctx)
	if err == nil {
		err = r.advance(ctx, min(c.Position, head))
	}
	return s, err == nil && c.EventPosition <= c.Position && c.Position <= head && c == r.at.after(nil, c.Position), err
}

// approach advances to where the live models are, twice since they move on meanwhile, so that little
// is left to do inside a transaction on them.
func (r *Replica) approach(ctx context.Context) error {
	for range 2 {
		// An unreadable checkpoint is for meet to judge.
		if c, sound, _ := r.live.loadCheckpoint(ctx); sound {
			if err := r.advance(ctx, c.Position); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
