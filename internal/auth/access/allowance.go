package access

import (
	"time"

	"keyledger/internal/store/memo"
)

const maxSubjects = 50_000

// Allowance gives each subject so many units, and gives spent ones back evenly over a span. It is kept
// in one node's memory, so that refusing a flood costs no store anything.
type Allowance struct {
	span, unit time.Duration
	// whole has, for each subject, the time at which it will have all of its units again.
	whole memo.Cache[string, time.Time]
}

// NewAllowance returns an allowance of at least one unit.
func NewAllowance(units int64, span time.Duration) *Allowance {
	return &Allowance{span, span / time.Duration(units), memo.New[string, time.Time](maxSubjects, 0)}
}

// Take reports whether a subject has a unit left and, if so, spends the given number. That may be more
// than is left.
func (a *Allowance) Take(subject string, units int64, now time.Time) (taken bool) {
	a.whole.Update(subject, func(whole time.Time) time.Time {
		owed := a.owed(whole, now)
		if taken = owed+a.unit <= a.span; taken {
			owed = min(owed+time.Duration(units)*a.unit, 2*a.span)
		}
		return now.Add(owed)
	})
	return taken
}

// Charge spends units for work that has been done, whether or not the subject has any left.
func (a *Allowance) Charge(subject string, units int64, now time.Time) {
	a.whole.Update(subject, func(whole time.Time) time.Time {
		return now.Add(min(a.owed(whole, now)+time.Duration(units)*a.unit, 2*a.span))
	})
}

// Overdrawn reports whether a subject has spent more units than it had.
func (a *Allowance) Overdrawn(subject string, now time.Time) bool {
	return a.Overdraft(subject, now) > 0
}

// Overdraft returns how long a subject stays overdrawn.
func (a *Allowance) Overdraft(subject string, now time.Time) time.Duration {
	whole, _ := a.whole.Get(subject)
	return max(a.owed(whole, now)-a.span, 0)
}

// Spent reports whether a subject has no unit left.
func (a *Allowance) Spent(subject string, now time.Time) bool {
	whole, _ := a.whole.Get(subject)
	return a.owed(whole, now)+a.unit > a.span
}

// owed is the time until a subject has all of its units again. It is capped, so that a clock that is set back shuts
// nobody out for long.
func (a *Allowance) owed(whole, now time.Time) time.Duration {
	return min(max(whole.Sub(now), 0), 2*a.span)
}
