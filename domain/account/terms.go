package account

import (
	"cmp"
	"slices"
	"time"

	"keyledger/domain"
)

// Period is the span over which a cost limit counts.
type Period string

// The periods. An empty one means PeriodTotal.
const (
	PeriodTotal Period = "total"
	PeriodMonth Period = "month"
	PeriodDay   Period = "day"
)

// Limits are those that both an account and a key can carry. Nil is no limit; zero allows nothing.
type Limits struct {
	MonthlyQuota *int64        `json:"monthlyQuota,omitzero"`
	CostLimit    *domain.Money `json:"costLimit,omitzero"`
	CostPeriod   Period        `json:"costPeriod,omitzero"`
	Permissions  Permissions   `json:"permissions,omitzero"`
	AlertAt      AlertAt       `json:"alertAt,omitzero"`
}

func (l Limits) check() error {
	if !slices.Contains([]Period{"", PeriodTotal, PeriodMonth, PeriodDay}, l.CostPeriod) {
		return domain.InvalidField("costPeriod", "must be total, month or day")
	}
	return cmp.Or(domain.CheckCount("monthlyQuota", l.MonthlyQuota), domain.CheckAmount("costLimit", l.CostLimit), l.Permissions.check(), l.AlertAt.check())
}

// Terms is all that an operator can set on an account, but for its name.
type Terms struct {
	Limits
	MaxKeys *int64 `json:"maxKeys,omitzero"`
	// Level is a distributor's own, and the default for its sub keys.
	Level string `json:"level,omitzero"`
	// Oversell lets a distributor allocate more than its quota, which still caps what is used.
	Oversell bool `json:"oversell,omitzero"`
	// PriceMultiplier turns a list cost into the account's cost. Nil is 1.
	PriceMultiplier *domain.Money `json:"priceMultiplier,omitzero"`
	// Prepaid makes charges draw on the account's funds, and admission depend on them.
	Prepaid bool `json:"prepaid,omitzero"`
}

// Multiplier returns the price multiplier.
func (t Terms) Multiplier() domain.Money { return *cmp.Or(t.PriceMultiplier, &domain.OneDollar) }

func (t Terms) check(kind Kind) error {
	if err := cmp.Or(t.Limits.check(), domain.CheckCount("maxKeys", t.MaxKeys)); err != nil {
		return err
	}
	if m := t.Multiplier(); m.Sign() < 0 || m.Compare(domain.MaxMultiplier) > 0 {
		return domain.InvalidField("priceMultiplier", "must be from 0 to %d", domain.MaxFactor)
	}
	const zeroIsUnlimited = "must be at least 1 for a distributor, whose own API reads 0 as no limit"
	switch distributor := kind == Distributor; {
	case !distributor && t.Level != "":
		return domain.InvalidField("level", "is only for a distributor")
	case !distributor && t.Oversell:
		return domain.InvalidField("oversell", "is only for a distributor")
	case !distributor:
		return nil
	case isZero(t.MonthlyQuota):
		return domain.InvalidField("monthlyQuota", zeroIsUnlimited)
	case isZero(t.MaxKeys):
		return domain.InvalidField("maxKeys", zeroIsUnlimited)
	}
	return domain.CheckName("level", t.Level)
}

// KeyTerms is all that can be set on a key, but for its name and metadata.
type KeyTerms struct {
	Limits
	RatePerMinute *int64 `json:"ratePerMinute,omitzero"`
	// MaxTimeRange is the most seconds that one query may span.
	MaxTimeRange *int64     `json:"maxTimeRange,omitzero"`
	ExpiresAt    *time.Time `json:"expiresAt,omitzero"`
	// Level is a sub key's.
	Level string `json:"level,omitzero"`
}

func (t KeyTerms) check() error {
	return cmp.Or(t.Limits.check(), domain.CheckCount("ratePerMinute", t.RatePerMinute),
		domain.CheckCount("maxTimeRange", t.MaxTimeRange), domain.CheckTime("expiresAt", t.ExpiresAt))
}

// maxPermissionBytes keeps what a distributor can put in memory, and in one event, small.
const maxPermissionBytes = 24 << 10

// Permission allows some actions on a resource. No actions means all of them.
type Permission struct {
	Resource string   `json:"resource"`
	Actions  []string `json:"actions,omitzero"`
}

// Permissions lists what is allowed. Nil allows everything; an empty list allows nothing.
type Permissions []Permission

func (p Permissions) allow(resource, action string) bool {
	return p == nil || slices.ContainsFunc(p, func(granted Permission) bool {
		return granted.Resource == resource && (len(granted.Actions) == 0 || slices.Contains(granted.Actions, action))
	})
}

func (p Permissions) check() error {
	entries, size := len(p), 0
	for _, granted := range p {
		if entries += len(granted.Actions); entries > domain.MaxBatch {
			return domain.InvalidField("permissions", "must name at most %d resources and actions", domain.MaxBatch)
		}
		if err := domain.CheckName("permissions.resource", granted.Resource); err != nil {
			return err
		}
		size += len(granted.Resource)
		for _, action := range granted.Actions {
			if err := domain.CheckName("permissions.actions", action); err != nil {
				return err
			}
			size += len(action)
		}
	}
	if size > maxPermissionBytes {
		return domain.InvalidField("permissions", "must have at most %d KiB of names in all", maxPermissionBytes>>10)
	}
	return nil
}

func isZero(limit *int64) bool { return limit != nil && *limit == 0 }

// of names the period that a day is in. Periods of one kind sort as text.
func (p Period) of(day domain.Day) string {
	switch p {
	case PeriodDay:
		return string(day)
	case PeriodMonth:
		return day.Month()
	default:
		return string(PeriodTotal)
	}
}
