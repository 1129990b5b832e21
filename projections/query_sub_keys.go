package projections

import (
	"context"
	"math"

	"keyledger/domain"
	"keyledger/domain/account"
)

// SubKeyFilter picks among one distributor's sub keys. Any other field that is empty lets all through.
type SubKeyFilter struct {
	Account domain.AccountID
	Status  account.Status
	// Keyword is part of the name or of the access key, in any letter case.
	Keyword string
}

func (r reader) subKeysWhere(filter SubKeyFilter) (c conditions) {
	c.add(liveKey+" AND k.kind = 'sub' AND k.account_id = ?", filter.Account)
	c.addIf("k.status = ?", string(filter.Status))
	if keyword := fold(filter.Keyword); keyword != "" {
		c.add("("+r.contains("k.search")+" OR "+r.contains("lower(k.access_key)")+")", keyword, keyword)
	}
	return c
}

// subKeys selects sub keys of one account, newest first, each with the rate and time range that hold for it.
func (r reader) subKeys(account domain.AccountID, c conditions, offset int64, limit int) (Page[account.KeyView], error) {
	page, err := r.keys(limit, c.where()+` ORDER BY k.seq DESC LIMIT ? OFFSET ?`, append(c.args, limit+1, offset)...)
	if err != nil {
		return page, err
	}
	return page, r.fillFromLevels(account, page.Items)
}

// SubKey returns the distributor's own sub key with this access key.
func (m *Models) SubKey(ctx context.Context, accountID domain.AccountID, accessKey string) (view account.KeyView, err error) {
	err = m.read(ctx, func(r reader) error {
		c := r.subKeysWhere(SubKeyFilter{Account: accountID})
		c.add("k.id = (SELECT key_id FROM key_secrets WHERE access_key = ? LIMIT 1)", accessKey)
		page, err := r.subKeys(accountID, c, 0, 1)
		view, err = only(page, err, account.ErrSubKeyNotFound)
		return err
	})
	return view, err
}

// SubKeys returns some of the sub keys that pass a filter, newest first, and how many pass in all.
func (m *Models) SubKeys(ctx context.Context, filter SubKeyFilter, offset int64, limit int) (keys []account.KeyView, total int64, err error) {
	err = m.read(ctx, func(r reader) error {
		c := r.subKeysWhere(filter)
		if _, err := r.Get(&total, `SELECT count(*) FROM keys k`+c.where(), c.args...); err != nil {
			return err
		}
		page, err := r.subKeys(filter.Account, c, offset, limit)
		keys = page.Items
		return err
	})
	return keys, total, err
}

// WalkSubKeys passes every sub key that passes a filter to visit, newest first and a page at a time. No
// transaction is open meanwhile, so a slow reader holds nothing up. A key that is there throughout comes once.
func (m *Models) WalkSubKeys(ctx context.Context, filter SubKeyFilter, visit func([]account.KeyView) error) error {
	for before := int64(math.MaxInt64); ; {
		var page Page[account.KeyView]
		err := m.read(ctx, func(r reader) (err error) {
			c := r.subKeysWhere(filter)
			c.add("k.seq < ?", before)
			page, err = r.subKeys(filter.Account, c, 0, domain.MaxBatch)
			return err
		})
		if err != nil {
			return err
		}
		if err := visit(page.Items); err != nil || page.Next == "" {
			return err
		}
		if before, err = (Paging{After: page.Next}).number(); err != nil {
			return err
		}
	}
}

// SubKeyStats counts a distributor's sub keys, beside its quota.
type SubKeyStats struct {
	Active, Disabled int64
	Quota            account.Reconciliation
}

// SubKeyStats returns a distributor's figures, all from one snapshot.
func (m *Models) SubKeyStats(ctx context.Context, account domain.AccountID) (stats SubKeyStats, err error) {
	err = m.read(ctx, func(r reader) error {
		_, err := r.Get(&stats, `SELECT count(*) FILTER (WHERE status = 'active') AS active, count(*) FILTER (WHERE status = 'disabled') AS disabled
			FROM keys WHERE account_id = ? AND kind = 'sub'`, account)
		if err == nil {
			stats.Quota, err = r.reconciliation(account)
		}
		return err
	})
	return stats, err
}
