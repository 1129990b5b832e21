package sqllog

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/sqldb"
)

// blocksLock is an arbitrary number that names PostgreSQL's advisory lock on changing blocks.
const blocksLock = 0x6b6c7061636b

var (
	// blockData does not load what is too large to be a block.
	blockData    = fmt.Sprintf(`CASE WHEN octet_length(data) <= %d THEN data END`, block.MaxBytes)
	selectBlocks = `SELECT position, ` + blockData + ` FROM log_blocks `

	insertRuns = sqldb.Bulk{Into: "log_runs (stream, last_revision, block)"}
)

// eachBlock loads one block after another into the same memory. The query gives their positions and data.
func eachBlock(tx *sqldb.Tx, visit func(*block.Block) error, query string, args ...any) error {
	var b block.Block
	return tx.Each(func(rows *sqlx.Rows) error {
		var position eventlog.Position
		var data sql.RawBytes
		if err := rows.Scan(&position, &data); err != nil {
			return err
		}
		if err := b.Load(position, data); err != nil {
			return err
		}
		return visit(&b)
	}, query, args...)
}

// newBlock is a block that has been read back, and gave the events that went into it.
type newBlock struct {
	*block.Block
	data []byte
}

func makeBlock(events []eventlog.Stored) (made newBlock, err error) {
	if made.data, err = block.Encode(events); err == nil {
		made.Block, err = block.Decode(events[0].Position, made.data)
	}
	if err == nil && !slices.EqualFunc(made.Events(), events, same) {
		err = errors.New("a new block does not give its events back")
	}
	return made, err
}

func same(a, b eventlog.Stored) bool {
	return a.Position == b.Position && a.Stream == b.Stream && a.Revision == b.Revision &&
		a.ID == b.ID && a.Type == b.Type && a.Hash == b.Hash && bytes.Equal(a.Data, b.Data)
}

// lockBlocks comes before any change to blocks. It keeps no append waiting on PostgreSQL, and on SQLite a
// write has the whole file already.
func lockBlocks(tx *sqldb.Tx) error {
	if !tx.Postgres() {
		return nil
	}
	return tx.Exec(`SELECT pg_advisory_xact_lock(?)`, blocksLock)
}

// addBlocks stores blocks of one span.
func addBlocks(tx *sqldb.Tx, blocks ...newBlock) error {
	var runs []any
	var reach eventlog.Position
	var checksums int64
	for _, b := range blocks {
		if err := tx.Exec(`INSERT INTO log_blocks VALUES (?, ?)`, b.Position, b.data); err != nil {
			return err
		}
		for _, run := range b.Runs {
			runs = append(runs, run.Stream, run.Last, int64(b.Position))
		}
		reach, checksums = max(reach, b.Reach), checksums+int64(b.Checksum)
	}
	if err := tx.Insert(insertRuns, runs); err != nil {
		return err
	}
	return changeSpan(tx, reach, checksums)
}

func removeBlock(tx *sqldb.Tx, b *block.Block) error {
	for _, run := range b.Runs {
		if err := tx.Exec(`DELETE FROM log_runs WHERE stream = ? AND last_revision = ?`, run.Stream, run.Last); err != nil {
			return err
		}
	}
	if err := tx.Exec(`DELETE FROM log_blocks WHERE position = ?`, b.Position); err != nil {
		return err
	}
	return changeSpan(tx, b.Reach, -int64(b.Checksum))
}

// changeSpan adds to a span's checksum and never works it out afresh, so that damage stays in sight.
func changeSpan(tx *sqldb.Tx, reach eventlog.Position, checksums int64) error {
	s := span{Start: block.SpanStart(reach)}
	if _, err := tx.Get(&s, selectSpans+`WHERE start = ?`, s.Start); err != nil {
		return err
	}
	reach = max(reach, s.Reach)
	return tx.Exec(`INSERT INTO log_spans VALUES (?, ?, ?) ON CONFLICT (start) DO UPDATE SET reach = excluded.reach, checksum = excluded.checksum`,
		s.Start, reach, s.Checksum+checksums+int64(reach-s.Reach))
}

// eraseFromBlocks writes each of a stream's blocks again without it.
func eraseFromBlocks(tx *sqldb.Tx, stream string) error {
	if err := lockBlocks(tx); err != nil {
		return err
	}
	var positions []eventlog.Position
	if err := tx.Select(&positions, `SELECT DISTINCT block FROM log_runs WHERE stream = ?`, stream); err != nil {
		return err
	}
	for _, position := range positions {
		var data []byte
		if _, err := tx.Get(&data, `SELECT `+blockData+` FROM log_blocks WHERE position = ?`, position); err != nil {
			return err
		}
		old, err := block.Decode(position, data)
		if err != nil {
			return err
		}
		if err := removeBlock(tx, old); err != nil {
			return err
		}
		others := slices.DeleteFunc(old.Events(), func(e eventlog.Stored) bool { return e.Stream == stream })
		if len(others) == 0 {
			continue
		}
		rest, err := makeBlock(others)
		if err != nil {
			return err
		}
		if err := addBlocks(tx, rest); err != nil {
			return err
		}
	}
	return nil
}
