package projections

import (
	"context"

	"keyledger/domain"
)

type unpricedRow struct {
	Model   string
	Account domain.AccountID `db:"account_id"`
	UsageID string           `db:"usage_id"`
}

// EachUnpriced calls visit with some of one account's unpriced usage ids at a time, for the wanted models.
func (m *Models) EachUnpriced(ctx context.Context, wanted func(model string) bool, visit func(domain.AccountID, []string) error) error {
	const pageSize = 500
	for after := (unpricedRow{}); ; {
		var rows []unpricedRow
		err := m.read(ctx, func(r reader) error {
			return r.Select(&rows, `SELECT model, account_id, usage_id FROM unpriced_usage WHERE (model, account_id, usage_id) > (?, ?, ?)
				ORDER BY model, account_id, usage_id LIMIT ?`, after.Model, after.Account, after.UsageID, pageSize)
		})
		if err != nil || len(rows) == 0 {
			return err
		}
		byAccount := map[domain.AccountID][]string{}
		for _, row := range rows {
			if wanted(row.Model) {
				byAccount[row.Account] = append(byAccount[row.Account], row.UsageID)
			}
		}
		for account, ids := range byAccount {
			if err := visit(account, ids); err != nil {
				return err
			}
		}
		if after = rows[len(rows)-1]; !wanted(after.Model) {
			after.Account = "~" // It sorts after every id, and so skips the rest of this model.
		}
	}
}

// UnpricedModel counts the usage records of a model that still wait for a price.
type UnpricedModel struct {
	Model   string
	Records int64
}

// UnpricedModels lists the models that have such records, by name.
func (m *Models) UnpricedModels(ctx context.Context, paging Paging) (page Page[UnpricedModel], err error) {
	var rows []UnpricedModel
	err = m.read(ctx, func(r reader) error {
		return r.Select(&rows, `SELECT model, COUNT(*) AS records FROM unpriced_usage WHERE model > ? GROUP BY model ORDER BY model LIMIT ?`,
			paging.After, paging.Limit+1)
	})
	if err != nil {
		return page, err
	}
	return pageOf(rows, paging.Limit, func(row UnpricedModel) string { return row.Model }, func(row UnpricedModel) (UnpricedModel, error) { return row, nil })
}
