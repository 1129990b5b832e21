package account

import (
	"cmp"

	"keyledger/domain"
)

// defaultAllocation is a sub key's quota when neither it nor its distributor states one.
const defaultAllocation = 1000

// subKeyDefaults fills in the level and the quota of a new sub key that names none.
func (a *Account) subKeyDefaults(terms KeyTerms) KeyTerms {
	rest := int64(defaultAllocation)
	if total := a.Terms.MonthlyQuota; total != nil {
		rest = max(*total-a.Allocated, 0)
	}
	terms.MonthlyQuota = cmp.Or(terms.MonthlyQuota, a.levelQuota(terms.Level))
	if terms.MonthlyQuota == nil && rest > 0 {
		terms.MonthlyQuota = &rest
	}
	terms.Level = cmp.Or(terms.Level, a.Terms.Level)
	return terms
}

func (a *Account) levelQuota(name string) *int64 {
	level, _ := a.Levels.Get(name)
	return level.MonthlyQuota
}

// checkAllocation says whether a key may take these terms. A new key has no id yet.
func (a *Account) checkAllocation(key Key, terms KeyTerms) error {
	if key.Kind != SubKey {
		if terms.Level != "" {
			return domain.InvalidField("level", "is only for a distributor's sub key")
		}
		return nil
	}
	// A key may keep a level that has been deleted.
	if err := a.checkLevel(terms.Level); err != nil && terms.Level != key.Terms.Level {
		return err
	}
	raise := domain.OrZero(terms.MonthlyQuota) - key.allocation()
	total := a.Terms.MonthlyQuota
	switch {
	case terms.MonthlyQuota == nil && key.ID == "":
		return domain.ErrOverallocated.With("has no default, since the distributor has nothing left to allocate")
	case domain.OrZero(terms.MonthlyQuota) < 1:
		return domain.InvalidField("monthlyQuota", "must be at least 1 for a sub key")
	case raise > domain.MaxCount-a.Allocated:
		return domain.ErrOverallocated.With("must keep the sum of all allocations below 2^53")
	case raise > 0 && total != nil && !a.Terms.Oversell && raise > *total-a.Allocated:
		return domain.ErrOverallocated.With("needs %d more, and the distributor has %d left to allocate", raise, max(*total-a.Allocated, 0))
	}
	return nil
}

// Reconciliation is a distributor's quota in one month.
type Reconciliation struct {
	Month string
	// Total is nil for no limit.
	Total     *int64
	Allocated int64
	// Used includes the requests of keys that have since been deleted.
	Used int64
}

// Available returns what is left to allocate, which is negative when oversold, or nil for no limit.
func (r Reconciliation) Available() *int64 {
	if r.Total == nil {
		return nil
	}
	return new(*r.Total - r.Allocated)
}

// Remaining returns how many more requests the total admits, or nil for no limit.
func (r Reconciliation) Remaining() *int64 {
	if r.Total == nil {
		return nil
	}
	return new(max(*r.Total-r.Used, 0))
}
