package access

import (
	"time"

	"github.com/maypok86/otter/v2"
)

const maxSubjects = 50_000

// Allowance gives each subject so many units, and gives spent ones back evenly over a span. It is kept
// in one node's memory, so that refusing a flood costs no store anything.
type Allowance struct {
	span, unit time.Duration
	// whole has, for each subject, the time at which it will have all of its units again.
	whole *otter.Cache[string, time.Time]
}

// NewAllowance returns an allowance of at least one unit.
func NewAllowance(units int64, span time.Duration) *Allowance {
	return &Allowance{span, span / time.Duration(units), otter.Must(&otter.Options[string, time.Time]{MaximumSize: maxSubjects})}
}

// Take reports whether a subject has a unit left and, if so, spends the given number. That may be more
// than is left.
func (a *Allowance) Take(subject string, units int64, now time.Time) (taken bool) {
	a.whole.Compute(subject, func(whole time.Time, _ bool) (time.Time, otter.ComputeOp) {
		owed := a.owed(whole, now)
		if taken = owed+a.unit <= a.span; taken {
			owed = min(owed+time.Duration(units)*a.unit, 2*a.span)
		}
		return now.Add(owed), otter.WriteOp
	})
	return taken
}

// Spent reports whether a subject has no unit left.
func (a *Allowance) Spent(subject string, now time.Time) bool {
	whole, _ := a.whole.GetIfPresent(subject)
	return a.owed(whole, now)+a.unit > a.span
}

// owed is the time until a subject has all of its units again. It is capped, so that a clock that is set back shuts
// nobody out for long.
func (a *Allowance) owed(whole, now time.Time) time.Duration {
	return min(max(whole.Sub(now), 0), 2*a.span)
}
