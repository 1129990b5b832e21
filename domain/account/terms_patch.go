package account

import (
	"time"

	"keyledger/domain"
)

// LimitsPatch changes some [Limits].
type LimitsPatch struct {
	MonthlyQuota domain.Change[*int64]
	CostLimit    domain.Change[*domain.Money]
	CostPeriod   domain.Change[Period]
	Permissions  domain.Change[Permissions]
	AlertAt      domain.Change[AlertAt]
}

func (p LimitsPatch) apply(l Limits) Limits {
	return Limits{
		p.MonthlyQuota.Or(l.MonthlyQuota), p.CostLimit.Or(l.CostLimit), p.CostPeriod.Or(l.CostPeriod), p.Permissions.Or(l.Permissions),
		p.AlertAt.Or(l.AlertAt).canonical(),
	}
}

// Patch changes some [Terms].
type Patch struct {
	LimitsPatch
	MaxKeys  domain.Change[*int64]
	Level    domain.Change[string]
	Oversell domain.Change[bool]

	PriceMultiplier domain.Change[*domain.Money]
	Prepaid         domain.Change[bool]
}

// Apply returns the terms after the patch.
func (p Patch) Apply(t Terms) Terms {
	t = Terms{
		p.apply(t.Limits), p.MaxKeys.Or(t.MaxKeys), p.Level.Or(t.Level), p.Oversell.Or(t.Oversell), p.PriceMultiplier.Or(t.PriceMultiplier), p.Prepaid.Or(t.Prepaid),
	}
	if t.Multiplier() == domain.OneDollar {
		t.PriceMultiplier = nil
	}
	return t
}

// Opening returns the terms of a new account. One that opens with funds is prepaid, unless the patch says otherwise.
func (p Patch) Opening(funds *domain.Money) Terms {
	return p.Apply(Terms{Prepaid: funds != nil})
}

// KeyPatch changes some [KeyTerms].
type KeyPatch struct {
	LimitsPatch
	RatePerMinute domain.Change[*int64]
	MaxTimeRange  domain.Change[*int64]
	ExpiresAt     domain.Change[*time.Time]
	Level         domain.Change[string]
}

// Apply returns the terms after the patch.
func (p KeyPatch) Apply(t KeyTerms) KeyTerms {
	t = KeyTerms{p.apply(t.Limits), p.RatePerMinute.Or(t.RatePerMinute), p.MaxTimeRange.Or(t.MaxTimeRange), p.ExpiresAt.Or(t.ExpiresAt), p.Level.Or(t.Level)}
	if t.ExpiresAt != nil {
		t.ExpiresAt = new(t.ExpiresAt.UTC())
	}
	return t
}
