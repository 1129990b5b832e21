package engine

import (
	"context"
	"fmt"
	"slices"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

const (
	// maxPatches is how many wrong rows of a table are put right one by one. With more it is replaced.
	maxPatches = 10_000
	// patchRounds bounds the patching, since a running projector can copy a wrong figure into new rows.
	patchRounds = 3
	copyValues  = 1 << 14
)

// Rebuilt is what a rebuild did.
type Rebuilt struct {
	Events int64
	// Corrected counts the rows that were wrong, missing or too many.
	Corrected int64
	// Replaced means that every table was written afresh, and Recreated that they were first made again.
	Replaced, Recreated bool
}

// patch puts a table right: the rows with these keys or, if there are too many to list, all of them.
type patch struct {
	keys  []row
	whole bool
}

// Rebuild builds an empty replica from the log, and then makes the live models equal to it.
// Readers and projectors may run meanwhile: each change is one transaction under the checkpoint's lock.
// It refuses a log with a broken hash chain, and leaves the models as the evidence that they then are.
func (r *Replica) Rebuild(ctx context.Context, progress func(eventlog.Position)) (done Rebuilt, err error) {
	tips := history.Tips{}
	r.witness = func(page []history.Entry) error {
		for _, entry := range page {
			if err := tips.Follow(entry.Stored); err != nil {
				return err
			}
		}
		done.Events += int64(len(page))
		progress(page[len(page)-1].Position)
		return nil
	}
	if _, err := r.catchUp(ctx); err != nil {
		return done, err
	}
	if done.Recreated, err = r.restoreSchema(ctx); err != nil {
		return done, err
	}
	for round := 1; ; round++ {
		patches, wrong, met, err := r.plan(ctx)
		if err != nil {
			return done, err
		}
		done.Corrected += wrong
		if done.Replaced, err = r.swap(ctx, patches, !met || (wrong > 0 && round > patchRounds)); err != nil {
			return done, err
		}
		if done.Replaced || wrong == 0 {
			_, err = r.live.DB.Scrub(ctx)
			return done, err
		}
	}
}

// plan finds the wrong rows with no lock held.
func (r *Replica) plan(ctx context.Context) (patches map[string]patch, wrong int64, met bool, err error) {
	if err := r.approach(ctx); err != nil {
		return nil, 0, false, err
	}
	patches = map[string]patch{}
	met, err = r.survey(ctx, func(int64) {}, func(t table, have, want row) {
		if wrong++; want == nil {
			want = have
		}
		p := patches[t.name]
		if p.whole = len(p.keys) == maxPatches; !p.whole {
			p.keys = append(p.keys, want[:t.keySize])
		}
		patches[t.name] = p
	})
	if err == nil && met {
		err = r.approach(ctx)
	} else if err == nil {
		_, err = r.catchUp(ctx)
	}
	return patches, wrong, met, err
}

// swap writes the patches and the unfilled tables, or every table if told to or if the live checkpoint is of no use.
func (r *Replica) swap(ctx context.Context, patches map[string]patch, all bool) (replaced bool, err error) {
	err = r.live.DB.Write(ctx, func(live *sqldb.Tx) error {
		if live.Postgres() { // The row that projectors lock may be missing. Readers are not held up.
			if err := live.Exec(`LOCK TABLE checkpoint IN EXCLUSIVE MODE`); err != nil {
				return err
			}
		}
		s, met, err := r.meet(ctx, live)
		if replaced = all || !met; err == nil && !met {
			s.checkpoint, err = r.catchUp(ctx)
		}
		if err != nil {
			return err
		}
		err = r.Read(ctx, func(replica *sqldb.Tx) error {
			for _, t := range r.tables {
				p := patches[t.name]
				if err := t.mend(ctx, live, replica, patch{p.keys, p.whole || replaced || slices.Contains(s.unfilled(), t.name)}); err != nil {
					return fmt.Errorf("write the table %s: %w", t.name, err)
				}
			}
			return nil
		})
		if err == nil {
			err = live.Exec(`DELETE FROM model_progress; DELETE FROM checkpoint; INSERT INTO checkpoint VALUES (0, 0, '', 0, '', '')`)
		}
		if err != nil {
			return err
		}
		return r.live.level(s.checkpoint).write(live)
	})
	return replaced, err
}

// mend deletes and then copies. TRUNCATE would show a reader's older snapshot an empty table.
func (t table) mend(ctx context.Context, live, replica *sqldb.Tx, p patch) error {
	where, keys := t.whereKey(), slices.CompactFunc(p.keys, slices.Equal)
	if p.whole {
		where, keys = "", []row{nil}
	}
	for _, key := range keys {
		if err := live.Exec("DELETE FROM "+t.name+where, key.args()...); err != nil {
			return err
		}
	}
	bulk := sqldb.Bulk{Into: t.name + " (" + t.allColumns() + ")"}
	var values []any
	for _, key := range keys {
		for want, err := range t.rows(replica, where, key.args()...) {
			if values = append(values, want.args()...); err == nil && len(values) >= copyValues {
				if err = ctx.Err(); err == nil {
					err, values = live.Insert(bulk, values), values[:0]
				}
			}
			if err != nil {
				return err
			}
		}
	}
	return live.Insert(bulk, values)
}
