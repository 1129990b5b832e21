package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// Difference is where the read models are not what the log makes them. Row is empty for a whole table.
type Difference struct{ Table, Row, Problem string }

// Compared is how much of the read models was compared.
type Compared struct {
	Tables int
	Rows   int64
	// Unfilled counts the tables that were left out, as they are still being filled and are not served.
	Unfilled int
}

// Compare builds the replica up to the live models' checkpoint, and compares every row of theirs, on
// one snapshot. It takes no lock. It compares no table if the checkpoint or a table is unusable.
func (r *Replica) Compare(ctx context.Context, differs func(Difference)) (compared Compared, err error) {
	broken, err := r.brokenTables(ctx)
	for _, name := range broken {
		differs(Difference{Table: name, Problem: "it is missing, or has lost a column"})
	}
	if err != nil || len(broken) > 0 {
		return compared, err
	}
	if err := r.approach(ctx); err != nil {
		return compared, err
	}
	met, err := r.survey(ctx, func(rows int64) {
		compared.Tables, compared.Rows = compared.Tables+1, compared.Rows+rows
	}, func(t table, have, want row) { differs(t.difference(have, want)) })
	if err != nil {
		return compared, err
	} else if met {
		compared.Unfilled = len(r.tables) - compared.Tables
		return compared, nil
	}
	if c, sound, _ := r.live.loadCheckpoint(ctx); sound && c.Position < r.read {
		return compared, errors.New("the read models' checkpoint has gone back during the audit; run it again")
	}
	differs(Difference{Table: "checkpoint", Problem: "it names no event that the log has: the row was changed, or the log has lost events"})
	return compared, nil
}

func (r *Replica) brokenTables(ctx context.Context) (broken []string, err error) {
	tables := slices.Clip(r.tables)
	err = r.Read(ctx, func(tx *sqldb.Tx) error {
		for _, name := range []string{"checkpoint", "model_progress"} {
			t, err := describeTable(tx, name)
			if err != nil {
				return err
			}
			tables = append(tables, t)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = r.live.DB.Read(ctx, func(tx *sqldb.Tx) error {
		for _, t := range tables {
			if intact, err := t.intactIn(tx); err != nil {
				return err
			} else if !intact {
				broken = append(broken, t.name)
			}
		}
		return nil
	})
	return broken, err
}

// survey diffs every filled table on one snapshot of the live models, if the replica can meet them there.
func (r *Replica) survey(ctx context.Context, done func(rows int64), differs func(t table, have, want row)) (met bool, err error) {
	err = r.live.DB.Read(ctx, func(live *sqldb.Tx) error {
		var s stage
		if s, met, err = r.meet(ctx, live); !met {
			return err
		}
		erased, err := r.erasedSince(ctx)
		if err != nil {
			return err
		}
		return r.Read(ctx, func(replica *sqldb.Tx) error {
			for _, t := range r.tables {
				if slices.Contains(s.unfilled(), t.name) {
					continue
				}
				rows, err := t.diff(live, replica, func(have, want row) {
					if !t.onlyErasure(have, want, erased) {
						differs(t, have, want)
					}
				})
				if err := errors.Join(err, ctx.Err()); err != nil {
					return err
				}
				done(rows)
			}
			return nil
		})
	})
	return met, err
}

// erasedSince returns the accounts that are erased further on in the log than the replica has come.
func (r *Replica) erasedSince(ctx context.Context) (map[domain.AccountID]bool, error) {
	head, err := r.live.Log.Head(ctx)
	if err != nil {
		return nil, err
	}
	erased, erasure := map[domain.AccountID]bool{}, new(account.AccountErased).EventType()
	for page, err := range history.Between(ctx, r.live.Log, r.at.EventPosition, head) {
		if err != nil {
			return nil, err
		}
		for _, e := range page {
			if account, ok := history.AccountOf(e.Stream); ok && e.Type == erasure {
				erased[account] = true
			}
		}
	}
	return erased, nil
}

// onlyErasure reports whether two rows differ just in text that one side unsealed while its account's
// data key still existed, and the other could not.
func (t table) onlyErasure(have, want row, erased map[domain.AccountID]bool) bool {
	if have == nil || want == nil {
		return false
	}
	ofErased := false
	for i, c := range t.columns {
		if have[i] != want[i] && have[i] != "" && want[i] != "" {
			return false
		}
		if id, _ := want[i].(string); c.Name == "account_id" || c.Name == "id" {
			ofErased = ofErased || erased[domain.AccountID(id)]
		}
	}
	return ofErased
}

func (t table) difference(have, want row) Difference {
	switch {
	case have == nil:
		return Difference{t.name, t.rowName(want), "it is missing"}
	case want == nil:
		return Difference{t.name, t.rowName(have), "no event accounts for it"}
	}
	var problems []string
	for i, c := range t.columns {
		switch {
		case have[i] == want[i]:
		case isFigure(have[i]) && isFigure(want[i]):
			problems = append(problems, fmt.Sprintf("%s is %v, and the log makes it %v", c.Name, have[i], want[i]))
		default: // Text may be personal, and a report gets passed around.
			problems = append(problems, c.Name+" is not what the log makes it")
		}
	}
	return Difference{t.name, t.rowName(want), strings.Join(problems, "; ")}
}

func (t table) rowName(r row) string {
	parts := make([]string, t.keySize)
	for i := range parts {
		parts[i] = fmt.Sprintf("%s=%v", t.columns[i].Name, r[i])
	}
	return strings.Join(parts, " ")
}

func isFigure(value any) bool {
	_, err := domain.ParseMoney(fmt.Sprint(value))
	return err == nil
}
