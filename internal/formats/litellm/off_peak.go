package litellm

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
)

const offPeakPrices = "off_peak_pricing"

// readOffPeak also returns the keys that it has not understood.
func readOffPeak(where string, value jsontext.Value) (offPeak *price.OffPeak, unread []string, err error) {
	block, err := readFields(where, orNull(value))
	if err != nil || block == nil {
		return nil, nil, err
	}
	found := bands{}
	if err := found.add(where, block, 0); err != nil {
		return nil, nil, err
	}
	offPeak = &price.OffPeak{Rates: found[price.Band{}]}
	var rules []fields
	if json.Unmarshal(orNull(block["windows"]), &rules) != nil {
		return nil, nil, domain.InvalidField(where+".windows", "must be an array of objects")
	}
	if block["hours_utc"] != nil {
		if offPeak.Windows, err = readWindows(where, block); err != nil {
			return nil, nil, err
		}
	}
	for i, rule := range rules {
		windows, err := readWindows(where+".windows."+strconv.Itoa(i), rule)
		if err != nil {
			return nil, nil, err
		}
		offPeak.Windows = append(offPeak.Windows, windows...)
	}
	if len(offPeak.Windows) == 0 || offPeak.Rates == (price.Rates{}) {
		return nil, []string{offPeakPrices}, nil
	}
	var fixed bool
	offPeak.OffsetMinutes, fixed = readZone(block["weekday_timezone"])
	for _, name := range slices.Sorted(maps.Keys(block)) {
		parts := rateName.FindStringSubmatch(name)
		switch {
		case parts != nil && parts[2] == "" && parts[3] == "":
		case slices.Contains(windowKeys, name), name == "windows", name == "weekday_timezone" && fixed:
		default:
			unread = append(unread, offPeakPrices+"."+name)
		}
	}
	for _, rule := range rules {
		for _, name := range slices.Sorted(maps.Keys(rule)) {
			if !slices.Contains(windowKeys, name) {
				unread = append(unread, offPeakPrices+".windows."+name)
			}
		}
	}
	return offPeak, unread, nil
}

var windowKeys = []string{"hours_utc", "weekdays", "override_dates"}

func orNull(value jsontext.Value) jsontext.Value {
	if value == nil {
		return jsontext.Value("null")
	}
	return value
}

// readWindows reads one rule, which has a span of hours or a list of them.
func readWindows(where string, rule fields) (windows []price.Window, err error) {
	weekdays, err := readWeekdays(where+".weekdays", orNull(rule["weekdays"]))
	if err != nil {
		return nil, err
	}
	var dates []domain.Day
	isNoDate := func(day domain.Day) bool {
		_, err := time.Parse(time.DateOnly, string(day))
		return err != nil
	}
	if json.Unmarshal(orNull(rule["override_dates"]), &dates) != nil || slices.ContainsFunc(dates, isNoDate) {
		return nil, domain.InvalidField(where+".override_dates", "must be an array of dates such as 2027-01-01")
	}
	if len(dates) == 0 {
		dates = nil // As it is read back from the history, so that the same list is no change.
	}
	spans := []string{""}
	if json.Unmarshal(rule["hours_utc"], &spans[0]) != nil && json.Unmarshal(rule["hours_utc"], &spans) != nil {
		spans = []string{""}
	}
	for _, span := range spans {
		start, end, _ := strings.Cut(span, "-")
		from, fromErr := readMinute(start)
		to, toErr := readMinute(end)
		if cmp.Or(fromErr, toErr) != nil {
			return nil, domain.InvalidField(where+".hours_utc", `must be hours such as "16:30-00:30", or an array of them`)
		}
		windows = append(windows, price.Window{From: from, To: to, Weekdays: weekdays, Dates: dates})
	}
	return windows, nil
}

func readMinute(text string) (int, error) {
	if text = strings.TrimSpace(text); text == "24:00" {
		return 0, nil
	}
	clock, err := time.Parse("15:04", text)
	return clock.Hour()*60 + clock.Minute(), err
}

var weekdayNames = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

// readWeekdays takes ISO numbers, and English names of three letters or more.
func readWeekdays(where string, list jsontext.Value) (weekdays []int, err error) {
	bad := domain.InvalidField(where, "must be an array of days, as 1 to 7 from Monday or by name")
	var days []jsontext.Value
	if json.Unmarshal(list, &days) != nil {
		return nil, bad
	}
	for _, day := range days {
		text := strings.ToLower(strings.Trim(string(day), `"`))
		number, _ := strconv.Atoi(text)
		if len(text) >= len("mon") {
			number = 1 + slices.IndexFunc(weekdayNames, func(name string) bool { return strings.HasPrefix(name, text) })
		}
		if number < 1 || number > len(weekdayNames) {
			return nil, bad
		}
		weekdays = append(weekdays, number)
	}
	slices.Sort(weekdays)
	return slices.Compact(weekdays), nil
}

// readZone returns a time zone's offset, and whether it keeps that all year. A price holds only the offset,
// so that what it charges does not depend on a node's database of zones.
func readZone(value jsontext.Value) (offsetMinutes int, fixed bool) {
	var name string
	if json.Unmarshal(orNull(value), &name) != nil || name == "Local" {
		return 0, false
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return 0, false
	}
	_, now := price.BuiltInAsOf.In(zone).Zone()
	_, later := price.BuiltInAsOf.AddDate(0, 6, 0).In(zone).Zone()
	return min(now, later) / 60, now == later
}
