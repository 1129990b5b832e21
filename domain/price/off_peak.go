package price

import (
	"slices"
	"time"

	"keyledger/domain"
)

const (
	// maxWindows and maxDates bound one model's hours, far above a year of any provider's.
	maxWindows, maxDates = 64, 1000
	datesInAKiB          = 64
)

// OffPeak is the rates that replace a model's ordinary ones in some hours.
type OffPeak struct {
	Rates
	Windows []Window `json:"windows"`
	// OffsetMinutes is how far ahead of UTC the calendar is by which weekdays and dates are told.
	OffsetMinutes int `json:"offsetMinutes,omitzero"`
}

// Window is from one minute of the UTC day until just before another. It may pass midnight, and lasts all
// day if the two are the same.
type Window struct {
	From int `json:"from"`
	To   int `json:"to"`
	// Weekdays, if there are any, are the only ones on which it opens. Monday is 1, and Sunday 7.
	Weekdays []int `json:"weekdays,omitempty"`
	// Dates, if there are any, are the only ones on which it opens. No window without them opens then.
	Dates []domain.Day `json:"dates,omitempty"`
}

func (o *OffPeak) includes(at time.Time) bool {
	utc := at.UTC()
	local := utc.Add(time.Duration(o.OffsetMinutes) * time.Minute)
	day, weekday := domain.Day(local.Format(time.DateOnly)), (int(local.Weekday())+6)%7+1
	dated := func(w Window) bool { return slices.Contains(w.Dates, day) }
	special := slices.ContainsFunc(o.Windows, dated)
	return slices.ContainsFunc(o.Windows, func(w Window) bool {
		if !w.includes(utc.Hour()*60 + utc.Minute()) {
			return false
		}
		if special {
			return dated(w)
		}
		return len(w.Dates) == 0 && (len(w.Weekdays) == 0 || slices.Contains(w.Weekdays, weekday))
	})
}

func (w *Window) includes(minute int) bool {
	if w.From < w.To {
		return w.From <= minute && minute < w.To
	}
	return minute >= w.From || minute < w.To
}

func (o *OffPeak) dates() (count int) {
	for _, window := range o.Windows {
		count += len(window.Dates)
	}
	return count
}

func (o *OffPeak) weight() int {
	if o == nil {
		return 0
	}
	return 1 + len(o.Windows) + o.dates()/datesInAKiB
}

func (o *OffPeak) check(model string) error {
	switch {
	case o == nil:
		return nil
	case len(o.Windows) == 0 || len(o.Windows) > maxWindows || o.dates() > maxDates:
		return domain.InvalidField(model+".off_peak_pricing", "must have from 1 to %d windows, and at most %d dates",
			maxWindows, maxDates)
	}
	return o.Rates.check(model)
}
