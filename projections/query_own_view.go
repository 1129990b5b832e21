package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// OwnView returns a key as its holder may see it.
func (m *Models) OwnView(ctx context.Context, id domain.KeyID) (view account.OwnView, err error) {
	var owner account.View
	err = m.read(ctx, func(r reader) error {
		key, err := r.key(keptKey+` AND k.id = ?`, id)
		if err != nil {
			return err
		}
		refused, err := r.refusal(id)
		if err != nil {
			return err
		}
		owner, err = r.balances(id.Account())
		view = account.OwnViewOf(key, owner, refused, r.now)
		return err
	})
	if err != nil || !owner.StopsOnlyPaidRequests(view.Refusal) {
		return view, err
	}
	pays, err := history.LastRequestCostCredit(ctx, m.log, id)
	if !pays {
		view.Refusal = nil
	}
	return view, err
}

// balances returns what admission looks at in an account. Unlike [reader.account] it counts no keys, so it
// takes the same time however many there are.
func (r reader) balances(id domain.AccountID) (account.View, error) {
	const last = ` WHERE account_id = a.id ORDER BY revision DESC LIMIT 1`
	var row accountRow
	_, err := r.Get(&row, `SELECT kind, status, terms, (SELECT balance FROM funds_entries`+last+`) AS funds,
		coalesce((SELECT balance FROM credit_entries`+last+`), 0) AS credit,
		coalesce((SELECT total_credit FROM credit_entries`+last+`), 0) AS total_credit FROM accounts a WHERE id = ?`, id)
	view := account.View{ID: id, Kind: row.Kind, Status: row.Status, Credit: row.Credit, TotalCredit: row.TotalCredit, Funds: row.Funds}
	if err == nil {
		err = json.Unmarshal(row.Terms, &view.Terms)
	}
	if err != nil {
		return view, err
	}
	spending, err := r.spending("account_id", []string{string(id)})
	view.Spent = spending[string(id)].in(view.Terms.CostPeriod)
	return view, err
}
