package projections

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

const (
	rankingLength = 6
	// maxRankedRows bounds the rows of one table that a ranking reads: a busy ledger is ranked over fewer days.
	maxRankedRows = 30_000
	// maxCheckedKeys bounds the keys, and the accounts, whose whole period is added up and compared with their limits.
	maxCheckedKeys = 500
	nearLimit      = account.Whole * 8 / 10
)

// RankedModel is a model's usage. Its Requests are usage records, and its Cost leaves out the unpriced ones.
type RankedModel struct {
	Model string
	Activity
	UnpricedRequests int64 `db:"unpriced_requests"`
}

// RankedAccount is an account's activity.
type RankedAccount struct {
	ID   domain.AccountID
	Name string
	Activity
}

// Rankings says who and what has been busiest from the day Since to today.
type Rankings struct {
	Since       domain.Day
	TopModels   []RankedModel
	TopAccounts []RankedAccount
	// NearLimits are active keys, used in those days, with four fifths of a limit gone; the fullest first.
	NearLimits []account.KeyView
	// UncheckedKeys counts those that were left out of NearLimits unseen, as the least likely.
	UncheckedKeys int
	// AccountsNearLimits and UncheckedAccounts are the same for accounts, whose funds and credit count too.
	AccountsNearLimits []NearAccount
	UncheckedAccounts  int
}

func (r reader) rankings(first domain.Day, maxRows int) (ranks Rankings, err error) {
	if ranks.Since, err = r.rankedSince(first, maxRows); err != nil {
		return ranks, err
	}
	if ranks.TopModels, err = r.topModels(ranks.Since); err != nil {
		return ranks, err
	}
	busy, err := r.busyAccounts(ranks.Since)
	if err != nil {
		return ranks, err
	}
	if ranks.TopAccounts, err = r.topAccounts(busy); err != nil {
		return ranks, err
	}
	if ranks.AccountsNearLimits, ranks.UncheckedAccounts, err = r.accountsNearLimits(busy, ranks.Since); err != nil {
		return ranks, err
	}
	ranks.NearLimits, ranks.UncheckedKeys, err = r.keysNearLimits(ranks.Since)
	return ranks, err
}

// rankedSince returns the first of as many whole days as fit in maxRows. Today always counts.
func (r reader) rankedSince(first domain.Day, maxRows int) (domain.Day, error) {
	for _, table := range [...]string{"meters", "usage_days"} {
		var beyond domain.Day
		found, err := r.Get(&beyond, `SELECT day FROM `+table+` WHERE day BETWEEN ? AND ? ORDER BY day DESC LIMIT 1 OFFSET ?`, first, r.now.Day, maxRows)
		if err != nil {
			return "", err
		} else if found {
			first = min(beyond.AddDays(1), r.now.Day)
		}
	}
	return first, nil
}

func busierFirst(a, b Activity) int {
	return cmp.Or(b.Cost.Compare(a.Cost), cmp.Compare(b.Requests, a.Requests))
}

// top returns the first few items in an order. That is not left to SQL, since SQLite keeps money as text.
func top[T any](items iter.Seq[T], length int, order func(a, b T) int) (first []T) {
	for item := range items {
		if len(first) < length || order(item, first[length-1]) < 0 {
			place, _ := slices.BinarySearchFunc(first, item, order)
			first = slices.Insert(first[:min(len(first), length-1)], place, item)
		}
	}
	return first
}

func (r reader) topModels(since domain.Day) (models []RankedModel, err error) {
	err = r.Select(&models, `SELECT model, sum(requests) AS requests, money_sum(cost) AS cost, sum(unpriced_requests) AS unpriced_requests
		FROM usage_days WHERE day BETWEEN ? AND ? GROUP BY model`, since, r.now.Day)
	return top(slices.Values(models), rankingLength, func(a, b RankedModel) int {
		return cmp.Or(busierFirst(a.Activity, b.Activity), cmp.Compare(a.Model, b.Model))
	}), err
}

// busyAccounts adds up each account that has been used since a day.
func (r reader) busyAccounts(since domain.Day) (map[domain.AccountID]RankedAccount, error) {
	sums := map[domain.AccountID]RankedAccount{}
	err := r.Each(func(rows *sqlx.Rows) error {
		var day RankedAccount
		err := rows.Scan(&day.ID, &day.Requests, &day.Cost)
		sums[day.ID] = RankedAccount{ID: day.ID, Activity: day.add(sums[day.ID].Activity)}
		return err
	}, `SELECT owner_id, requests, cost FROM meters WHERE day BETWEEN ? AND ? AND substr(owner_id, 1, 5) = 'acct_'`, since, r.now.Day)
	return sums, err
}

func (r reader) topAccounts(busy map[domain.AccountID]RankedAccount) (accounts []RankedAccount, err error) {
	accounts = top(maps.Values(busy), rankingLength, func(a, b RankedAccount) int {
		return cmp.Or(busierFirst(a.Activity, b.Activity), cmp.Compare(a.ID, b.ID))
	})
	for i := 0; i < len(accounts) && err == nil; i++ {
		_, err = r.Get(&accounts[i].Name, `SELECT name FROM accounts WHERE id = ?`, accounts[i].ID)
	}
	return accounts, err
}

func (r reader) keysNearLimits(since domain.Day) (near []account.KeyView, unchecked int, err error) {
	lately, err := r.sharesUsed(since)
	if err != nil {
		return nil, 0, err
	}
	likely := top(maps.Keys(lately), maxCheckedKeys, func(a, b domain.KeyID) int {
		return cmp.Or(cmp.Compare(lately[b], lately[a]), cmp.Compare(a, b))
	})
	page, err := r.keys(maxCheckedKeys, ` WHERE k.id IN (SELECT value FROM `+r.ListTable()+`)`, sqldb.List(likely))
	share := func(key account.KeyView) account.Share { return key.Terms.Fullest(key.Spent, r.now.Day).Share }
	near = slices.DeleteFunc(page.Items, func(key account.KeyView) bool { return share(key) < nearLimit })
	return top(slices.Values(near), rankingLength, func(a, b account.KeyView) int {
		return cmp.Or(cmp.Compare(share(b), share(a)), cmp.Compare(a.ID, b.ID))
	}), len(lately) - len(likely), err
}

// sharesUsed returns how much of its limit each active key with one has used since a day.
func (r reader) sharesUsed(since domain.Day) (map[domain.KeyID]account.Share, error) {
	sums, shares := map[domain.KeyID]Activity{}, map[domain.KeyID]account.Share{}
	// Most keys have the same terms as many others.
	parsed := map[string]*account.Limits{}
	err := r.Each(func(rows *sqlx.Rows) error {
		var id domain.KeyID
		var terms string
		var day Activity
		err := rows.Scan(&id, &terms, &day.Requests, &day.Cost)
		if err == nil && parsed[terms] == nil {
			parsed[terms] = new(account.Limits)
			err = json.Unmarshal([]byte(terms), parsed[terms])
		}
		if limits := parsed[terms]; err == nil && (limits.MonthlyQuota != nil || limits.CostLimit != nil) {
			sum := day.add(sums[id])
			sums[id], shares[id] = sum, limits.Fullest(account.Spent{UsedQuota: sum.Requests, Cost: sum.Cost}, r.now.Day).Share
		}
		return err
	}, `SELECT k.id, k.terms, m.requests, m.cost FROM meters m CROSS JOIN keys k
		WHERE m.day BETWEEN ? AND ? AND substr(m.owner_id, 1, 5) <> 'acct_' AND k.id = m.owner_id AND k.status = 'active'`, since, r.now.Day)
	return shares, err
}
