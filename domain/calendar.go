package domain

import (
	"slices"
	"time"
)

// Day is a date in the ledger's time zone, as "2006-01-02". Days sort as text.
type Day string

// Month returns the month of the day, as "2006-01".
func (d Day) Month() string { return string(d[:len("2006-01")]) }

// AddDays returns the day n days later.
func (d Day) AddDays(n int) Day {
	date, _ := time.Parse(time.DateOnly, string(d))
	return Day(date.AddDate(0, 0, n).Format(time.DateOnly))
}

// Valid reports whether d is a real date.
func (d Day) Valid() bool {
	_, err := time.Parse(time.DateOnly, string(d))
	return err == nil
}

// Moment is an instant together with the day that it counts in.
type Moment struct {
	// Time is in the ledger's zone when a command is decided, and in UTC on replay.
	Time time.Time
	Day  Day
}

// UntilNextMonth returns the time until the next month begins.
func (m Moment) UntilNextMonth() time.Duration {
	year, month, _ := m.Time.Date()
	return time.Date(year, month+1, 1, 0, 0, 0, 0, m.Time.Location()).Sub(m.Time)
}

// ZoneNotice is how long a change of time zone waits to take effect. A node that has read the
// calendar more recently than that cannot disagree with another about a day.
const ZoneNotice = time.Minute

// Calendar says in which zone days and months begin, now and in the past. The zero value is UTC.
type Calendar struct {
	eras []era
}

type era struct {
	from time.Time
	zone *time.Location
}

// TimezoneSet records the zone in force from an instant on. The first one holds for all earlier time.
type TimezoneSet struct {
	Zone string    `json:"zone"`
	From time.Time `json:"from"`
}

// At places an instant in the calendar, to the microsecond that events keep.
func (c Calendar) At(t time.Time) Moment {
	zone := time.UTC
	for i, era := range c.eras {
		if i == 0 || !t.Before(era.from) {
			zone = era.zone
		}
	}
	t = t.Truncate(time.Microsecond).In(zone)
	return Moment{t, Day(t.Format(time.DateOnly))}
}

// Zone returns the name of the zone set last, or "" if none has been.
func (c Calendar) Zone() string {
	if len(c.eras) == 0 {
		return ""
	}
	return c.eras[len(c.eras)-1].zone.String()
}

// SetZone decides a change of time zone.
func (c Calendar) SetZone(zone *time.Location, now time.Time) []Event {
	switch c.Zone() {
	case zone.String():
		return nil
	case "":
		return []Event{&TimezoneSet{zone.String(), now.UTC()}}
	}
	return []Event{&TimezoneSet{zone.String(), c.earliestChange(zone, now.Add(ZoneNotice))}}
}

// With returns the calendar after a [TimezoneSet], whose zone the caller has loaded.
func (c Calendar) With(zone *time.Location, from time.Time) Calendar {
	return Calendar{append(slices.Clip(c.eras), era{from, zone})}
}

// Corrected returns the calendar after a [CatalogClockCorrected] at this time. A change of zone that a
// wrong clock had put off takes effect after the usual notice.
func (c Calendar) Corrected(now time.Time) Calendar {
	eras, latest := slices.Clone(c.eras), now.Add(ZoneNotice)
	for i := range eras {
		if eras[i].from.After(latest) {
			eras[i].from = Calendar{eras[:i]}.earliestChange(eras[i].zone, latest)
		}
	}
	return Calendar{eras}
}

// CheckTime accepts a time that every store and reader can hold, or none.
func CheckTime(field string, t *time.Time) error {
	if t != nil && (t.Unix() < 0 || t.UTC().Year() > 9998) {
		return InvalidField(field, "must be between the years 1970 and 9998")
	}
	return nil
}
