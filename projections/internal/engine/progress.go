package engine

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

// The positions of a model whose tables are of no use as they are.
const (
	// emptying is before the first event: the rows of an earlier version are being removed.
	emptying eventlog.Position = -1
	// unvouched means that the model is new, or its rows are those of an earlier version.
	unvouched eventlog.Position = -2
	// superseded means that a later release has taken the model over.
	superseded eventlog.Position = -3
)

// progress is how far one model has come.
type progress struct {
	*Model
	position eventlog.Position
}

// stage is the progress of every model, beside a checkpoint.
type stage struct {
	checkpoint
	models []progress
}

var writeProgress = sqldb.Bulk{
	Into:       "model_progress (model, version, position)",
	OnConflict: "ON CONFLICT (model) DO UPDATE SET version = excluded.version, position = excluded.position",
}

// level returns the stage at which every model has every event up to a checkpoint.
func (e *Engine) level(c checkpoint) stage {
	s := stage{c, make([]progress, len(e.Models))}
	for i := range e.Models {
		s.models[i] = progress{&e.Models[i], c.EventPosition}
	}
	return s
}

// readStage reads the progress that was written with a checkpoint.
func (e *Engine) readStage(tx *sqldb.Tx, c checkpoint) (stage, error) {
	type row struct {
		Model    string
		Version  int
		Position eventlog.Position
	}
	var rows []row
	s, err := e.level(c), tx.Select(&rows, `SELECT model, version, position FROM model_progress`)
	for i, p := range s.models {
		at := slices.IndexFunc(rows, func(r row) bool { return slices.Contains(p.Tables, r.Model) })
		switch {
		case at >= 0 && rows[at].Version > p.Version:
			s.models[i].position = superseded
		case p.Version == 0, at < 0 && c.EventPosition == 0:
		case at < 0, rows[at].Version < p.Version, rows[at].Position > c.EventPosition:
			s.models[i].position = unvouched
		default:
			s.models[i].position = max(rows[at].Position, emptying)
		}
	}
	return s, err
}

func (e *Engine) currentStage(tx *sqldb.Tx) (stage, error) {
	c, err := readCheckpoint(tx, false)
	if err != nil {
		return stage{}, err
	}
	return e.readStage(tx, c)
}

func (e *Engine) loadStage(ctx context.Context) (s stage, err error) {
	err = e.DB.Read(ctx, func(tx *sqldb.Tx) error {
		s, err = e.currentStage(tx)
		return err
	})
	return s, err
}

func (s stage) write(tx *sqldb.Tx) error {
	var values []any
	for _, p := range s.models {
		if p.Version > 0 && p.position >= emptying {
			values = append(values, p.Tables[0], p.Version, p.position)
		}
	}
	if err := tx.Insert(writeProgress, values); err != nil {
		return err
	}
	return s.checkpoint.write(tx)
}

// unfilled returns the tables that do not have every event up to the checkpoint.
func (s stage) unfilled() (tables []string) {
	for _, p := range s.models {
		if p.position != s.EventPosition {
			tables = append(tables, p.Tables...)
		}
	}
	return tables
}

// hindmost returns the position of the model that has furthest to go, if this release can fill any.
func (s stage) hindmost() (position eventlog.Position, behind bool) {
	position = s.EventPosition
	for _, p := range s.models {
		if p.position != superseded {
			position = min(position, p.position)
		}
	}
	return position, position < s.EventPosition
}

// namedIn returns one of the tables that a statement names, or nothing. Going by the text, rather than
// by a list beside each query, means that no query can forget to wait.
func namedIn(statement string, tables []string) string {
	for word := range strings.FieldsFuncSeq(statement, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if slices.Contains(tables, word) {
			return word
		}
	}
	return ""
}
