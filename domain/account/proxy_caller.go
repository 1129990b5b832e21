package account

import (
	"time"

	"keyledger/domain"
)

// ProxyStanding returns why a key cannot use the proxy at all, or nil.
func (a *Account) ProxyStanding(id domain.KeyID, now time.Time) *Refusal {
	if refusal := a.Standing(id, now); refusal != nil || a.Kind == Standard || a.Kind == Partner {
		return refusal
	}
	return &Refusal{Code: CodeForbidden, LimitedBy: ByAccount}
}

// KeyAllowance is what a bearer key may use and spend, at one moment.
type KeyAllowance struct {
	ofKey, ofAccount Permissions
	// Spent is the key's cost in its period.
	Spent domain.Money
	// Left is what it could spend if nothing were held, or nil for no limit.
	Left      *domain.Money
	ExpiresAt *time.Time
}

// Allowance returns a key's.
func (a *Account) Allowance(id domain.KeyID, today domain.Day) KeyAllowance {
	key, _ := a.Keys.Get(id)
	var left Remaining
	for _, b := range a.budgets(&key) {
		if b.CostLimit != nil {
			left.lowerCost(b.costUnspent(today))
		}
	}
	if a.Terms.Prepaid {
		left.lowerCost(a.Funds)
	}
	return KeyAllowance{key.Terms.Permissions, a.Terms.Permissions, key.Meter.Cost(key.Terms.CostPeriod, today), left.Cost, key.Terms.ExpiresAt}
}

// costUnspent is what would be left of a cost limit if nothing were held.
func (b budget) costUnspent(today domain.Day) domain.Money {
	return b.costLeft(today).Add(b.meter.Held)
}

// ShortAlone returns the refusal for money that a request would get even if no other hold were open, or nil.
// The order is that of admission.
func (a *Account) ShortAlone(request Admit, today domain.Day) *Refusal {
	if a.Terms.Prepaid && !request.fits(a.Funds) {
		return &Refusal{Code: CodeInsufficientFunds, LimitedBy: ByAccount}
	}
	key, _ := a.Keys.Get(request.KeyID)
	for _, b := range a.budgets(&key) {
		if b.CostLimit != nil && !request.fits(b.costUnspent(today)) {
			return &Refusal{Code: CodeCostLimitExceeded, LimitedBy: b.scope()}
		}
	}
	return nil
}

// Permits reports whether the key may use a model. An empty name asks whether it may use them all.
func (k KeyAllowance) Permits(resource, model string) bool {
	ask := Ask{Resource: resource, Action: model, Model: model}
	return k.ofKey.allowAsk(ask) && k.ofAccount.allowAsk(ask) && !ask.lacksFineTune(k.ofKey, k.ofAccount)
}
