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
	money := a.room(&key, today)
	return KeyAllowance{key.Terms.Permissions, a.Terms.Permissions, key.Meter.Cost(key.Terms.CostPeriod, today), money.shown(money.left), key.Terms.ExpiresAt}
}

// Permits reports whether the key may use a model. An empty name asks whether it may use them all.
func (k KeyAllowance) Permits(resource, model string) bool {
	ask := Ask{Resource: resource, Action: model, Model: model}
	return k.ofKey.allowAsk(ask) && k.ofAccount.allowAsk(ask) && !ask.lacksFineTune(k.ofKey, k.ofAccount)
}
