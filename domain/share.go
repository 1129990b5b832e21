package domain

import "sort"

// Share is a part of a whole, in thousandths. It ranks and draws; no rule depends on it.
type Share int

// Whole is the share of a limit that is used up.
const Whole Share = 1000

// ShareUsed returns how much is gone of the tighter of the quota and the cost limit, at most [Whole].
func (l Limits) ShareUsed(spent Spent) (share Share) {
	if l.MonthlyQuota != nil {
		share = shareOf(Money{low: uint64(spent.UsedQuota)}, Money{low: uint64(*l.MonthlyQuota)})
	}
	if l.CostLimit != nil {
		share = max(share, shareOf(spent.Cost.Add(spent.HeldCost), *l.CostLimit))
	}
	return share
}

// shareOf divides by bisection, rounding down, since money has no division.
func shareOf(part, whole Money) Share {
	if part.Compare(whole) >= 0 {
		return Whole
	}
	scaled := part.Times(int64(Whole))
	return Share(sort.Search(int(Whole), func(n int) bool { return whole.Times(int64(n+1)).Compare(scaled) > 0 }))
}
