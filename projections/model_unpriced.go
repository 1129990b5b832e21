package projections

import (
	"context"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

var (
	unpricedModel  = model{project: projectUnpriced, tables: []string{"unpriced_usage"}}
	insertUnpriced = &sqldb.Bulk{Into: "unpriced_usage (model, account_id, usage_id, admitted_model)", OnConflict: "ON CONFLICT DO NOTHING"}
	deleteUnpriced = &sqldb.Change{Table: "unpriced_usage", Where: "model, account_id, usage_id"}
)

type unpricedRow struct {
	Model    string
	Account  domain.AccountID `db:"account_id"`
	UsageID  string           `db:"usage_id"`
	Admitted string           `db:"admitted_model"`
}

func projectUnpriced(b *batch) error {
	b.eachLine(func(e engine.Event, line account.UsageLine) {
		if line.Unpriced == 0 {
			return
		}
		switch data := e.Data.(type) {
		case *account.UsageRecorded:
			b.insert(insertUnpriced, line.Model, e.Account, strings.TrimPrefix(e.Idempotency.Key, history.UsageScope), data.AdmittedModel)
		case *account.UsagePriced:
			b.change(deleteUnpriced, line.Model, e.Account, data.UsageID)
		case *account.UsageVoided:
			b.change(deleteUnpriced, line.Model, e.Account, data.UsageID)
		}
	})
	return nil
}

// EachUnpriced calls visit with some of one account's unpriced usage ids at a time, for the wanted models.
func (m *Models) EachUnpriced(ctx context.Context, wanted func(model string) bool, visit func(domain.AccountID, []string) error) error {
	const pageSize = 500
	for after := (unpricedRow{}); ; {
		var rows []unpricedRow
		err := m.read(ctx, func(r reader) error {
			return r.Select(&rows, `SELECT model, account_id, usage_id, admitted_model FROM unpriced_usage WHERE (model, account_id, usage_id) > (?, ?, ?)
				ORDER BY model, account_id, usage_id LIMIT ?`, after.Model, after.Account, after.UsageID, pageSize)
		})
		if err != nil || len(rows) == 0 {
			return err
		}
		byAccount := map[domain.AccountID][]string{}
		for _, row := range rows {
			if wanted(row.Model) || (row.Admitted != "" && wanted(row.Admitted)) {
				byAccount[row.Account] = append(byAccount[row.Account], row.UsageID)
			}
		}
		for account, ids := range byAccount {
			if err := visit(account, ids); err != nil {
				return err
			}
		}
		after = rows[len(rows)-1]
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
