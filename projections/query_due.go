package projections

import (
	"context"

	"keyledger/domain"
)

const dueAccountsInPage = 500

// DueAccounts returns some of the accounts in which something has fallen due, in the order of their ids, after the
// one that is given.
func (m *Models) DueAccounts(ctx context.Context, after domain.AccountID) (due []domain.AccountID, err error) {
	err = m.read(ctx, func(r reader) error {
		due = nil
		return r.Select(&due, `SELECT DISTINCT account_id FROM holds WHERE for_call = 1 AND expires_at <= ? AND account_id > ?
			ORDER BY account_id LIMIT ?`, r.now.Time.UnixMicro(), after, dueAccountsInPage)
	})
	return due, err
}
