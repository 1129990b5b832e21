package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"keyledger/domain/account"
)

var (
	clockPattern   = regexp.MustCompile(`^(.+?[t ,_:日])(上午|下午)? ?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\b\.?)? *(.*)$`)
	compactPattern = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)(\.\d+)?(z|[-+][\d:]+)?)?$`)
	// offsetPattern passes over the zone's name, which Go and JavaScript print after the offset.
	offsetPattern = regexp.MustCompile(`^(?:utc|gmt)? ?([-+])(\d{1,2}):?([0-5]\d)?(?: [a-z]{3,5}| ?\(.*\)|\[.*\])?$`)
	serialPattern = regexp.MustCompile(`^(\d+)(?:[.,](\d+))?$`)
	// serialEpoch is the day from which spreadsheets count.
	serialEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
)

// writtenTime is a cell in its parts, in lower case. Those that it lacks are empty.
type writtenTime struct{ date, hour, minute, second, fraction, half, zone string }

func splitTime(cell string) writtenTime {
	cell = strings.ToLower(norm.NFKC.String(cell))
	if m := compactPattern.FindStringSubmatch(cell); m != nil {
		return writtenTime{m[1] + "-" + m[2] + "-" + m[3], m[4], m[5], m[6], strings.TrimPrefix(m[7], "."), "", m[8]}
	}
	if m := clockPattern.FindStringSubmatch(cell); m != nil {
		return writtenTime{m[1], m[3], m[4], m[5], m[6], cmp.Or(m[7], m[2]), m[8]}
	}
	return writtenTime{date: cell}
}

// time reads an instant, to the microsecond that the ledger keeps.
func (f *File) time(ctx context.Context, cell string) (time.Time, error) {
	at, err := f.instant(ctx, cell)
	if err != nil {
		return at, err
	}
	return at.Truncate(time.Microsecond).UTC(), account.CheckUsageTime(at, f.options.Now)
}

func (f *File) instant(ctx context.Context, cell string) (time.Time, error) {
	if cell == "" {
		return time.Time{}, errors.New("is empty; give the row a time, or remove it if it is not a record")
	}
	if wall, err := time.Parse(time.DateTime, cell); err == nil {
		return f.place(wall, "")
	}
	if at, err := time.Parse(time.RFC3339, cell); err == nil {
		return at, nil
	}
	w := splitTime(cell)
	if serial := serialPattern.FindStringSubmatch(w.date); serial != nil && w.hour == "" {
		return f.serial(serial[1], serial[2])
	}
	date, err := f.date(ctx, w.date)
	if err != nil {
		return date, err
	}
	if w.hour == "" {
		return startOfDay(date, f.options.Zone), nil
	}
	clock, err := w.clock()
	if err != nil {
		return date, err
	}
	return f.place(date.Add(clock), w.zone)
}

// clock returns the time since midnight.
func (w writtenTime) clock() (time.Duration, error) {
	hour, minute, second := whole(w.hour), whole(w.minute), whole(w.second)
	if hour > 23 || minute > 59 || second > 59 || w.half != "" && hour > 12 {
		return 0, errors.New("is not a time of day")
	}
	switch w.half {
	case "a", "上午":
		hour %= 12
	case "p", "下午":
		hour = hour%12 + 12
	}
	return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(billionths(w.fraction)), nil
}

// serial reads a bare number, whose length tells its unit: a spreadsheet's days, or Unix time.
func (f *File) serial(units, fraction string) (time.Time, error) {
	switch len(units) {
	case 5:
		// A fraction of a day is seldom saved with digits enough for less than a second.
		return f.place(serialEpoch.AddDate(0, 0, int(whole(units))).Add(time.Duration(billionths(fraction)*86400).Round(time.Second)), "")
	case 10, 13, 16, 19:
		return time.Unix(whole(units[:10]), billionths(units[10:]+fraction)), nil
	}
	return time.Time{}, errNotDate
}

// place returns the instant at which clocks in a zone showed wall, which is given as if in UTC.
func (f *File) place(wall time.Time, zone string) (time.Time, error) {
	if zone == "z" || zone == "utc" || zone == "gmt" || zone == "" && f.options.Zone == time.UTC {
		return wall, nil
	}
	if m := offsetPattern.FindStringSubmatch(zone); m != nil && whole(m[2]) <= 14 {
		return wall.Add(-time.Duration(whole(m[1]+"1")*(whole(m[2])*60+whole(m[3]))) * time.Minute), nil
	}
	var found []time.Time
	for _, near := range [...]time.Duration{-24 * time.Hour, 24 * time.Hour} { // Either side of a change of the clocks.
		name, offset := wall.Add(near).In(f.options.Zone).Zone()
		at := wall.Add(-time.Duration(offset) * time.Second)
		if _, actual := at.In(f.options.Zone).Zone(); actual == offset && (zone == "" || strings.EqualFold(zone, name)) {
			found = append(found, at)
		}
	}
	switch {
	case len(found) == 0 && zone != "": // CST is Chicago, and Shanghai too.
		return wall, fmt.Errorf("ends in %s, which is neither an offset nor what %s is called at that time; give the zone with --timezone", quote(strings.ToUpper(zone)), f.options.Zone)
	case len(found) == 0:
		return wall, fmt.Errorf("never happened in %s, whose clocks went forward over it; check --timezone", f.options.Zone)
	case len(found) == 1 || found[0].Equal(found[1]) || f.options.RepeatedHour == "first":
		return found[0], nil
	case f.options.RepeatedHour == "second":
		return found[1], nil
	}
	return wall, fmt.Errorf("happened twice in %s, whose clocks went back; choose with --repeated-hour first or --repeated-hour second", f.options.Zone)
}

func startOfDay(date time.Time, zone *time.Location) time.Time {
	start := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
	if start.Day() != date.Day() { // Some zones put their clocks forward at midnight.
		_, start = start.ZoneBounds()
	}
	return start
}

// whole reads digits that a pattern has matched. None are 0.
func whole(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}

func billionths(fraction string) int64 { return whole((fraction + "000000000")[:9]) }
