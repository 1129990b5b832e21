package domain

import "time"

// LimitsPatch changes some [Limits].
type LimitsPatch struct {
	MonthlyQuota Change[*int64]
	CostLimit    Change[*Money]
	CostPeriod   Change[Period]
	Permissions  Change[Permissions]
	AlertAt      Change[AlertAt]
}

func (p LimitsPatch) apply(l Limits) Limits {
	return Limits{
		p.MonthlyQuota.Or(l.MonthlyQuota), p.CostLimit.Or(l.CostLimit), p.CostPeriod.Or(l.CostPeriod), p.Permissions.Or(l.Permissions),
		p.AlertAt.Or(l.AlertAt).canonical(),
	}
}

// AccountPatch changes some [AccountTerms].
type AccountPatch struct {
	LimitsPatch
	MaxKeys  Change[*int64]
	Level    Change[string]
	Oversell Change[bool]

	PriceMultiplier Change[*Money]
	Prepaid         Change[bool]
}

// Apply returns the terms after the patch.
func (p AccountPatch) Apply(t AccountTerms) AccountTerms {
	t = AccountTerms{
		p.apply(t.Limits), p.MaxKeys.Or(t.MaxKeys), p.Level.Or(t.Level), p.Oversell.Or(t.Oversell), p.PriceMultiplier.Or(t.PriceMultiplier), p.Prepaid.Or(t.Prepaid),
	}
	if t.Multiplier() == oneDollar {
		t.PriceMultiplier = nil
	}
	return t
}

// Opening returns the terms of a new account. One that opens with funds is prepaid, unless the patch says otherwise.
func (p AccountPatch) Opening(funds *Money) AccountTerms {
	return p.Apply(AccountTerms{Prepaid: funds != nil})
}

// KeyPatch changes some [KeyTerms].
type KeyPatch struct {
	LimitsPatch
	RatePerMinute Change[*int64]
	MaxTimeRange  Change[*int64]
	ExpiresAt     Change[*time.Time]
	Level         Change[string]
}

// Apply returns the terms after the patch.
func (p KeyPatch) Apply(t KeyTerms) KeyTerms {
	t = KeyTerms{p.apply(t.Limits), p.RatePerMinute.Or(t.RatePerMinute), p.MaxTimeRange.Or(t.MaxTimeRange), p.ExpiresAt.Or(t.ExpiresAt), p.Level.Or(t.Level)}
	if t.ExpiresAt != nil {
		t.ExpiresAt = new(t.ExpiresAt.UTC())
	}
	return t
}
