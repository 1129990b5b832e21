package projections

import (
	"context"
	"errors"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

type (
	// Difference is where the read models are not what the log makes them.
	Difference = engine.Difference
	// Compared is how much of the read models was compared.
	Compared = engine.Compared
	// Rebuilt is what a rebuild did.
	Rebuilt = engine.Rebuilt
)

// Replica is a private copy of the read models, built from the log alone by the same projectors.
type Replica struct{ engine *engine.Replica }

// NewReplica returns an empty replica, which the caller closes. Each page of the log is shown to
// witness before it is projected, and an error from witness stops the work.
func (m *Models) NewReplica(ctx context.Context, witness func([]history.Entry) error) (*Replica, error) {
	db, err := sqldb.OpenScratch(ctx)
	if err != nil {
		return nil, err
	}
	scratch, err := Open(ctx, Config{DB: db, Log: m.log, Vault: m.vault, Catalog: m.catalog, Logger: m.engine.Logger})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	replica, err := engine.NewReplica(ctx, m.engine, scratch.engine, witness)
	if err != nil {
		return nil, err
	}
	return &Replica{replica}, nil
}

// Close destroys the replica.
func (r *Replica) Close() error { return r.engine.Close() }

// Compare builds the replica up to where the live models are, and compares every row of theirs.
func (r *Replica) Compare(ctx context.Context, differs func(Difference)) (Compared, error) {
	return r.engine.Compare(ctx, differs)
}

// Rebuild builds the read models again from the log, aside, and then makes the live ones equal to them.
// Readers and projectors may run meanwhile.
func (m *Models) Rebuild(ctx context.Context, progress func(eventlog.Position)) (Rebuilt, error) {
	r, err := m.NewReplica(ctx, nil)
	if err != nil {
		return Rebuilt{}, err
	}
	defer r.Close()
	return r.engine.Rebuild(ctx, progress)
}

// Views shows every account and live key of the replica, as the API's queries would at a moment.
func (r *Replica) Views(ctx context.Context, now domain.Moment, owner func(account.View), key func(account.KeyView)) error {
	const limit = 1000
	return r.engine.Read(ctx, func(tx *sqldb.Tx) error {
		return errors.Join(eachItem(ctx, owner, func(after int64) (Page[account.View], error) {
			return reader{tx, now}.accounts(limit, ` WHERE a.seq > ? ORDER BY a.seq LIMIT ?`, after, limit+1)
		}), eachItem(ctx, key, func(after int64) (Page[account.KeyView], error) {
			return reader{tx, now}.keys(limit, ` WHERE `+liveKey+` AND k.seq > ? ORDER BY k.seq LIMIT ?`, after, limit+1)
		}))
	})
}

func eachItem[T any](ctx context.Context, visit func(T), list func(after int64) (Page[T], error)) error {
	for after := int64(0); ctx.Err() == nil; {
		page, err := list(after)
		if err != nil {
			return err
		}
		for _, item := range page.Items {
			visit(item)
		}
		if after, err = (Paging{After: page.Next}).number(); page.Next == "" || err != nil {
			return err
		}
	}
	return ctx.Err()
}
