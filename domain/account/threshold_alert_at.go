package account

import (
	"slices"

	"keyledger/domain"
)

// MaxAlerts is the most percentages in an [AlertAt].
const MaxAlerts = 10

// AlertAt lists, in rising order, the percentages of a limit at which a [ThresholdCrossed] is recorded.
// Nil means the default, which is never stored. An empty list means no alerts.
type AlertAt []int

var defaultAlertAt = AlertAt{80, 100}

// Percents returns the percentages in force, which the caller must not change.
func (a AlertAt) Percents() []int {
	if a == nil {
		return defaultAlertAt
	}
	return a
}

// canonical gives lists that mean the same one form, so that restating one is no change.
func (a AlertAt) canonical() AlertAt {
	if len(a) == 0 {
		return a
	}
	if a = slices.Compact(slices.Sorted(slices.Values(a))); slices.Equal(a, defaultAlertAt) {
		return nil
	}
	return a
}

func (a AlertAt) check() error {
	if len(a) > MaxAlerts {
		return domain.InvalidField("alertAt", "must have at most %d percentages", MaxAlerts)
	}
	last := 0
	for _, percent := range a {
		if percent <= last || percent > 100 {
			return domain.InvalidField("alertAt", "must be whole percentages from 1 to 100")
		}
		last = percent
	}
	return nil
}
