package projections

import (
	"context"
	"strconv"
	"time"

	"keyledger/domain"
)

// Payment is funds that an operator added or, with a negative amount, withdrew.
type Payment struct {
	Revision        int64
	Amount, Balance domain.Money
	At              time.Time
	Actor           domain.Actor
	Reason          string
}

// Payments is [Models.TopUps] for funds.
func (m *Models) Payments(ctx context.Context, id domain.AccountID, paging Paging) (page Page[Payment], err error) {
	before, err := paging.below()
	if err != nil {
		return page, err
	}
	var rows []Payment
	var account domain.AccountView
	if err = m.read(ctx, func(r reader) error {
		if err := r.Select(&rows, `SELECT revision, amount, balance FROM funds_entries WHERE account_id = ? AND revision < ? AND kind IN (?, ?)
			ORDER BY revision DESC LIMIT ?`, id, before, fundsAdded, fundsWithdrawn, paging.Limit+1); err != nil {
			return err
		}
		account, err = r.account(id)
		return err
	}); err != nil {
		return page, err
	}
	return pageOf(rows, paging.Limit, func(row Payment) string { return strconv.FormatInt(row.Revision, 10) }, func(row Payment) (Payment, error) {
		cause, err := m.withCause(ctx, account, TopUp{Revision: row.Revision})
		row.At, row.Actor, row.Reason = cause.At, cause.Actor, cause.Reason
		return row, err
	})
}
