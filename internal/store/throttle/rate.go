// Package throttle keeps one caller from taking a node from the others. A [Rate] bounds how often something is
// done, and [Slots] how much of it is under way. limits.go has every throttle of a node, with its numbers.
//
// Both count at several levels, narrowest first, such as a key and then its account. A caller names its subject at
// each level, in that order. The counts are in one node's memory, so refusing a flood costs no store anything.
package throttle

import (
	"time"

	"keyledger/internal/store/memo"
)

// Everyone is the subject of a level that counts all callers together.
const Everyone = ""

// Rate gives each subject so many units, which it may use all at once, and gives them back evenly over a span.
//
// What a request cost often shows only afterwards, so a subject may overdraw, by up to another span. The limiter
// of golang.org/x/time/rate refuses a cost above its burst, and puts no bound on a debt.
type Rate struct {
	clock   func() time.Time
	refusal error
	span    time.Duration
	// unit has, for each level, how long one unit takes to come back.
	unit []time.Duration
	// whole has the time at which each subject will have all of its units again.
	whole memo.Cache[subject, time.Time]
}

type subject struct {
	level int
	name  string
}

// newRate returns a rate with a level for each of units.
func newRate(clock func() time.Time, refusal error, span time.Duration, units ...int64) *Rate {
	r := &Rate{clock: clock, refusal: refusal, span: span, whole: memo.New[subject, time.Time](maxSubjects, 0)}
	for _, count := range units {
		r.unit = append(r.unit, span/time.Duration(count))
	}
	return r
}

// Take spends units of each subject in turn, and is refused at the first that has none left. So a key that is past
// its rate costs its account nothing, and cannot shut the other keys out.
func (r *Rate) Take(units int64, subjects ...string) error {
	now := r.clock()
	for level, name := range subjects {
		var taken bool
		r.whole.Update(subject{level, name}, func(whole time.Time) time.Time {
			owed := r.owed(whole, now)
			taken = owed+r.unit[level] <= r.span
			if taken {
				owed += time.Duration(units) * r.unit[level]
			}
			return now.Add(min(owed, 2*r.span))
		})
		if !taken {
			return r.refusal
		}
	}
	return nil
}

// Charge spends units for work that has been done. It stops after the first subject that was overdrawn already.
func (r *Rate) Charge(units int64, subjects ...string) {
	now := r.clock()
	for level, name := range subjects {
		var owed time.Duration
		r.whole.Update(subject{level, name}, func(whole time.Time) time.Time {
			owed = r.owed(whole, now)
			return now.Add(min(owed+time.Duration(units)*r.unit[level], 2*r.span))
		})
		if owed > r.span {
			return
		}
	}
}

// Overdraft returns how long it is until none of the subjects has spent more than it had.
func (r *Rate) Overdraft(subjects ...string) (longest time.Duration) {
	now := r.clock()
	for level, name := range subjects {
		whole, _ := r.whole.Get(subject{level, name})
		longest = max(longest, r.owed(whole, now)-r.span)
	}
	return longest
}

// owed is capped, so that a clock that is set back shuts nobody out for long.
func (r *Rate) owed(whole, now time.Time) time.Duration {
	return min(max(whole.Sub(now), 0), 2*r.span)
}
