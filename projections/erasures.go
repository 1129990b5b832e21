package projections

import (
	"context"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

var (
	erasuresModel = model{project: projectErasures, tables: []string{"erasures"}}
	insertErasure = &sqldb.Bulk{Into: "erasures (seq, account_id)"}
)

func projectErasures(b *batch) error {
	for _, e := range b.events {
		if _, erased := e.Data.(*domain.AccountErased); erased {
			b.insert(insertErasure, e.Position, e.Account)
		}
	}
	return nil
}

// Erasure is where in the log an account was erased.
type Erasure struct {
	Position eventlog.Position `db:"seq"`
	Account  domain.AccountID  `db:"account_id"`
}

// Erasures lists the erasures after a position, oldest first.
func (m *Models) Erasures(ctx context.Context, after eventlog.Position, limit int) (erasures []Erasure, err error) {
	err = m.read(ctx, func(r reader) error {
		return r.Select(&erasures, `SELECT seq, account_id FROM erasures WHERE seq > ? ORDER BY seq LIMIT ?`, after, limit)
	})
	return erasures, err
}
