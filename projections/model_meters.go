package projections

import (
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// ledgerOwner owns the meters that sum all accounts.
const ledgerOwner = "ledger"

var (
	metersModel = model{project: projectMeters, tables: []string{"meters"}}
	addRequests = &sqldb.Bulk{
		Into:       "meters (owner_id, day, requests, cost)",
		OnConflict: "ON CONFLICT (owner_id, day) DO UPDATE SET requests = meters.requests + excluded.requests",
	}
	addRequestsAndCost = &sqldb.Bulk{
		Into:       addRequests.Into,
		OnConflict: addRequests.OnConflict + ", cost = money_add(meters.cost, excluded.cost)",
	}
)

type (
	meterID struct {
		owner string
		day   domain.Day
	}
	metered struct {
		requests int64
		cost     domain.Money
	}
	meterSums map[meterID]metered
)

func (s meterSums) add(id meterID, more metered) {
	sum := s[id]
	s[id] = metered{sum.requests + more.requests, sum.cost.Add(more.cost)}
}

func projectMeters(b *batch) error {
	byKey := meterSums{}
	for _, e := range b.events {
		if admitted, ok := e.Data.(*account.RequestAdmitted); ok {
			byKey.add(meterID{string(admitted.KeyID), e.Day}, metered{requests: 1})
		}
	}
	b.eachLine(func(_ engine.Event, line account.UsageLine) {
		// What waits for a price has cost nothing yet, and makes no row.
		if line.Unpriced <= 0 {
			byKey.add(meterID{string(line.KeyID), line.Day}, metered{cost: line.Cost})
		}
	})
	all := make(meterSums, 2*len(byKey)+1)
	for id, sum := range byKey {
		for _, owner := range [...]string{id.owner, string(domain.KeyID(id.owner).Account()), ledgerOwner} {
			all.add(meterID{owner, id.day}, sum)
		}
	}
	for id, sum := range all {
		add := addRequestsAndCost
		if sum.cost.Sign() == 0 {
			add = addRequests
		}
		b.insert(add, id.owner, string(id.day), sum.requests, sum.cost.String())
	}
	return nil
}

// spending is what a key or an account has used, in each period that a limit can count over.
type spending struct {
	Owner                   string
	Requests                int64
	Total, Month, Day, Held domain.Money
}

func (s spending) in(period account.Period) account.Spent {
	spent := account.Spent{UsedQuota: s.Requests, Cost: s.Total, HeldCost: s.Held}
	switch period {
	case account.PeriodMonth:
		spent.Cost = s.Month
	case account.PeriodDay:
		spent.Cost = s.Day
	default:
	}
	return spent
}

// spending returns what some keys, or some accounts, have used. holdColumn is how a hold names them.
func (r reader) spending(holdColumn string, owners []string) (map[string]spending, error) {
	const inMonth = ` FROM meters WHERE owner_id = value AND day BETWEEN ? AND ?`
	first, last := r.now.Day.Month()+"-01", r.now.Day.Month()+"-31"
	held, heldArgs := r.held(holdColumn)
	var rows []spending
	err := r.Select(&rows, `SELECT value AS owner,
		(SELECT coalesce(sum(requests), 0)`+inMonth+`) AS requests,
		(SELECT money_sum(cost)`+inMonth+`) AS month,
		(SELECT cost FROM meters WHERE owner_id = value AND day = ?) AS day,
		(SELECT money_sum(cost) FROM meters WHERE owner_id = value) AS total,
		`+held+` AS held
		FROM `+r.ListTable(), slices.Concat([]any{first, last, first, last, r.now.Day}, heldArgs, []any{sqldb.List(owners)})...)
	byOwner := make(map[string]spending, len(rows))
	for _, row := range rows {
		byOwner[row.Owner] = row
	}
	return byOwner, err
}
