package account

import "keyledger/domain"

// OwnView is what the holder of a key may know of it, and of its account.
type OwnView struct {
	Key       KeyView
	Now       domain.Moment
	Remaining Remaining
	// Refusal is the key's [Account.Outlook], except that it ignores the rate: no view has the last minute's requests.
	Refusal     *Refusal
	LastRefusal *LastRefusal
	Funds       *domain.Money
	Prepaid     bool
}

// OwnViewOf builds a partial [Account] from the two views, and asks the admission rule what is left. So a
// customer's figures cannot differ from those of verify.
func OwnViewOf(key KeyView, account View, refused *LastRefusal, now domain.Moment) OwnView {
	a := account.partial(now.Day)
	a.Keys.set(key.ID, Key{ID: key.ID, Kind: key.Kind, Status: key.Status, Terms: key.Terms, Meter: key.meter(now.Day), Refused: refused})
	return OwnView{
		Key: key, Now: now, Remaining: a.Remaining(key.ID, now.Day), Refusal: a.Outlook(key.ID, now),
		LastRefusal: a.LastRefusal(key.ID, now.Day), Funds: account.Funds, Prepaid: account.Terms.Prepaid,
	}
}

// partial returns an account that has what admission looks at, and no keys.
func (v View) partial(today domain.Day) *Account {
	a := &Account{ID: v.ID}
	a.Kind, a.Status, a.Terms = v.Kind, v.Status, v.Terms
	a.Credit, a.TotalCredit, a.Meter = v.Credit, v.TotalCredit, v.meter(today)
	if v.Funds != nil {
		a.Funds = *v.Funds
	}
	return a
}

// meter returns a [Meter] that has these figures for today, for this month and in total.
func (s Spent) meter(today domain.Day) Meter {
	m := Meter{Held: s.HeldCost}
	m.Months.add(today.Month(), s.UsedQuota, domain.Money{})
	m.charge(today, s.Cost)
	return m
}
