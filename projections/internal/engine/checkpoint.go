package engine

import (
	"context"
	"errors"
	"fmt"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// checkpoint is how far the read models have come.
type checkpoint struct {
	// Position may lie past the last event applied, over claims and events that are not Keyledger's.
	Position      eventlog.Position `db:"position"`
	EventPosition eventlog.Position `db:"event_position"`
	Stream        string            `db:"stream"`
	Length        int64             `db:"length"`
	Hash          string            `db:"hash"`
}

func (c checkpoint) after(events []*history.Event, end eventlog.Position) checkpoint {
	if len(events) > 0 {
		last := events[len(events)-1]
		c = checkpoint{0, last.Position, last.Stream, last.Revision + 1, last.Hash.String()}
	}
	c.Position = end
	return c
}

func readCheckpoint(tx *sqldb.Tx, lock bool) (c checkpoint, err error) {
	query := `SELECT position, event_position, stream, length, hash FROM checkpoint`
	if lock && tx.Postgres() { // On SQLite a write already has the whole file.
		query += ` FOR UPDATE`
	}
	found, err := tx.Get(&c, query)
	if err == nil && !found {
		err = errors.New("the table checkpoint has lost its row")
	}
	return c, err
}

func (c checkpoint) write(tx *sqldb.Tx) error {
	return tx.Exec(`UPDATE checkpoint SET position = ?, event_position = ?, stream = ?, length = ?, hash = ?, fault = ''`,
		c.Position, c.EventPosition, c.Stream, c.Length, c.Hash)
}

// loadCheckpoint also reports whether the log bears the checkpoint out. It does not after an older
// backup has been restored, or when the database was built from another log.
func (e *Engine) loadCheckpoint(ctx context.Context) (c checkpoint, sound bool, err error) {
	err = e.DB.Query(ctx, func(tx *sqldb.Tx) error {
		c, err = readCheckpoint(tx, false)
		return err
	})
	if err != nil {
		return c, false, fmt.Errorf("read the checkpoint: %w", err)
	}
	if c.Position > c.EventPosition {
		if head, err := e.Log.Head(ctx); err != nil || head < c.Position {
			return c, false, err
		}
	}
	if c.Length == 0 {
		return c, true, nil
	}
	there, err := e.Log.Read(ctx, c.Stream, c.Length-1, 1)
	return c, len(there) == 1 && there[0].Position == c.EventPosition && there[0].Hash.String() == c.Hash, err
}

// errOvertaken means that another projector has moved the checkpoint, and nothing was written.
var errOvertaken = errors.New("the checkpoint has moved")

// holding runs a transaction with the checkpoint locked, if that is still where the caller found it.
// This is what makes each event count exactly once, with any number of projectors.
func (e *Engine) holding(ctx context.Context, from checkpoint, write func(*sqldb.Tx) error) error {
	return e.DB.Write(ctx, func(tx *sqldb.Tx) error {
		current, err := readCheckpoint(tx, true)
		if err != nil {
			return err
		}
		if current != from {
			return errOvertaken
		}
		// A plan that was kept from when a table was small would scan it for each row. And the commit need not
		// wait for the disk: if it is lost, the checkpoint goes with it, and the batch is applied again.
		if tx.Postgres() {
			if err := tx.Exec(`SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL synchronous_commit = off`); err != nil {
				return err
			}
		}
		return write(tx)
	})
}

func (e *Engine) discard(ctx context.Context, from checkpoint) error {
	tables := []string{"model_progress"}
	for _, model := range e.Models {
		tables = append(tables, model.Tables...)
	}
	return e.holding(ctx, from, func(tx *sqldb.Tx) error {
		// TRUNCATE takes no longer for a large table. SQLite makes a bare DELETE the same thing.
		empty := "DELETE FROM "
		if tx.Postgres() {
			empty = "TRUNCATE "
		}
		for _, table := range tables {
			if err := tx.Exec(empty + table); err != nil {
				return err
			}
		}
		return checkpoint{}.write(tx)
	})
}
