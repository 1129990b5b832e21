package projections

import (
	"context"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

var (
	quotasModel = model{project: projectQuotas, tables: []string{"quota_shares", "allocations"}}
	writeShare  = &sqldb.Bulk{Into: "quota_shares (key_id, quota)", OnConflict: "ON CONFLICT (key_id) DO UPDATE SET quota = excluded.quota"}

	writeAllocation = &sqldb.Bulk{
		Into:       "allocations (account_id, month, total, allocated)",
		OnConflict: "ON CONFLICT (account_id, month) DO UPDATE SET total = excluded.total, allocated = excluded.allocated",
	}

	errNoQuota = &domain.Error{Kind: domain.Conflict, Code: domain.ErrWrongKind.Code, Problem: "only a distributor has a quota to reconcile"}
)

type allocation struct {
	Account   domain.AccountID `db:"account_id"`
	Month     string
	Total     *int64
	Allocated int64
}

// quotaBooks are the rows that a batch can change. An account or a key with none is not a distributor's.
type quotaBooks struct {
	*batch
	latest map[domain.AccountID]*allocation
	shares map[domain.KeyID]int64
}

// projectQuotas keeps what is allocated. What is used is in the meters, so admitting a request costs nothing here.
func projectQuotas(b *batch) error {
	books, err := openQuotaBooks(b)
	if err != nil {
		return err
	}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.AccountOpened:
			if data.Kind == account.Distributor {
				books.latest[e.Account] = &allocation{Account: e.Account, Month: e.Day.Month(), Total: data.Terms.MonthlyQuota}
			}
		case *account.AccountChanged:
			if books.latest[e.Account] != nil {
				books.rowFor(e).Total = data.Terms.MonthlyQuota
			}
		case *account.KeyIssued:
			if data.Kind == account.SubKey {
				books.shares[data.KeyID] = 0
				books.setShare(e, data.KeyID, data.Terms.MonthlyQuota)
			}
		case *account.KeyChanged:
			books.setShare(e, data.KeyID, data.Terms.MonthlyQuota)
		case *account.KeyDeleted:
			books.setShare(e, data.KeyID, nil)
		}
	}
	for _, row := range books.latest {
		books.write(row)
	}
	for key, quota := range books.shares {
		b.insert(writeShare, string(key), quota)
	}
	return nil
}

func openQuotaBooks(b *batch) (quotaBooks, error) {
	books := quotaBooks{b, map[domain.AccountID]*allocation{}, map[domain.KeyID]int64{}}
	accounts, keys := map[domain.AccountID]bool{}, []domain.KeyID{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.AccountChanged, *account.KeyIssued:
			accounts[e.Account] = true
		case *account.KeyChanged:
			accounts[e.Account], keys = true, append(keys, data.KeyID)
		case *account.KeyDeleted:
			accounts[e.Account], keys = true, append(keys, data.KeyID)
		}
	}
	if len(accounts) == 0 {
		return books, nil
	}
	var rows []*allocation
	err := b.tx.Select(&rows, `SELECT account_id, month, total, allocated FROM `+b.tx.ListTable()+` CROSS JOIN allocations
		WHERE account_id = value AND month = (SELECT max(month) FROM allocations WHERE account_id = value)`,
		sqldb.List(keysOf(accounts)))
	for _, row := range rows {
		books.latest[row.Account] = row
	}
	if err != nil || len(rows) == 0 || len(keys) == 0 {
		return books, err
	}
	var shares []struct {
		Key   domain.KeyID `db:"key_id"`
		Quota int64
	}
	err = b.tx.Select(&shares, `SELECT key_id, quota FROM `+b.tx.ListTable()+` CROSS JOIN quota_shares WHERE key_id = value`, sqldb.List(keys))
	for _, share := range shares {
		books.shares[share.Key] = share.Quota
	}
	return books, err
}

// rowFor returns the row that an event changes, and closes the one of the month before. A change of zone
// can step back into a month that has been closed; the latest row then stays the one to change.
func (q quotaBooks) rowFor(e engine.Event) *allocation {
	row := q.latest[e.Account]
	if month := e.Day.Month(); month > row.Month {
		q.write(row)
		row.Month = month
	}
	return row
}

func (q quotaBooks) setShare(e engine.Event, key domain.KeyID, quota *int64) {
	before, isSubKey := q.shares[key]
	if !isSubKey {
		return
	}
	if q.shares[key] = 0; quota != nil {
		q.shares[key] = *quota
	}
	q.rowFor(e).Allocated += q.shares[key] - before
}

func (q quotaBooks) write(row *allocation) {
	q.insert(writeAllocation, string(row.Account), row.Month, row.Total, row.Allocated)
}

// Reconciliation returns a distributor's quota in the current month.
func (m *Models) Reconciliation(ctx context.Context, account domain.AccountID) (quota account.Reconciliation, err error) {
	err = m.read(ctx, func(r reader) error {
		quota, err = r.reconciliation(account)
		return err
	})
	return quota, err
}

func (r reader) reconciliation(accountID domain.AccountID) (account.Reconciliation, error) {
	quota := account.Reconciliation{Month: r.now.Day.Month()}
	found, err := r.Get(&quota, `SELECT total, allocated,
		(SELECT coalesce(sum(requests), 0) FROM meters WHERE owner_id = account_id AND day BETWEEN ? AND ?) AS used
		FROM allocations WHERE account_id = ? ORDER BY month DESC LIMIT 1`, quota.Month+"-01", quota.Month+"-31", accountID)
	if err == nil && !found {
		if _, err = r.account(accountID); err == nil {
			err = errNoQuota
		}
	}
	return quota, err
}
