package usagefile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// dateOrder is a set of orders for a date's three numbers.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
	yearFirst
	anyOrder = dayFirst | monthFirst | yearFirst
)

var (
	errNotDate = errors.New("is not a date and time that can be read; write it like 2025-01-31 09:00:00")
	dateParts  = regexp.MustCompile(`\d+|\pL+`)
	// fillers say nothing of a date.
	fillers = []string{"st", "nd", "rd", "th", "of", "at", "t", "年", "月", "日", "년", "월", "일"}
)

// reading is a date as one order would have it.
type reading struct {
	order dateOrder
	date  time.Time
}

// readings returns the real dates that lower-case text could mean. One whose order is plain, from its
// year or its month's name, comes back alone and under anyOrder.
func readings(text string) (found []reading) {
	var numbers []string
	month := ""
	for _, part := range dateParts.FindAllString(text, 12) {
		switch named := monthNamed(part); {
		case strings.Trim(part, digits) == "":
			numbers = append(numbers, part)
		case named != 0 && month == "":
			month = strconv.Itoa(int(named))
		case !slices.Contains(fillers, part) && !isWeekday(part):
			return nil
		}
	}
	try := func(order dateOrder, year, month, day string) {
		if len(year) == 2 {
			year = "20" + year
		}
		if date, err := time.Parse("2006-1-2", year+"-"+month+"-"+day); err == nil {
			found = append(found, reading{order, date})
		}
	}
	switch n := numbers; {
	case month != "" && len(n) == 2 && len(n[0]) == 4:
		try(anyOrder, n[0], month, n[1])
	case month != "" && len(n) == 2:
		try(anyOrder, n[1], month, n[0])
	case month != "" || len(n) != 3:
	case len(n[0]) == 4 || strings.Contains(text, "年"):
		try(anyOrder, n[0], n[1], n[2])
	default:
		try(dayFirst, n[2], n[1], n[0])
		try(monthFirst, n[2], n[0], n[1])
		try(yearFirst, n[0], n[1], n[2])
	}
	return found
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && strings.HasPrefix(strings.ToLower(name), word)
}

func monthNamed(word string) time.Month {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return month
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return false
}

// ordersOf returns the orders in which a cell is a real date.
func ordersOf(cell string) (orders dateOrder) {
	for _, r := range readings(splitTime(cell).date) {
		orders |= r.order
	}
	return orders
}

// date returns midnight UTC of the one date that text means in this file.
func (f *File) date(ctx context.Context, text string) (time.Time, error) {
	found := readings(text)
	if len(found) == 0 {
		return time.Time{}, errNotDate
	}
	if found = within(found, f.stated.orders); len(found) == 0 {
		return time.Time{}, fmt.Errorf("is not a date under --date-order %s", f.options.DateOrder)
	}
	if len(found) > 1 {
		orders := f.survey(ctx).orders
		if orders&dayFirst != 0 && strings.Count(text, ".") >= 2 { // No country writes the month first with dots.
			orders = dayFirst
		}
		if fitting := within(readings(text), orders); len(fitting) > 0 {
			found = fitting
		}
	}
	if len(found) > 1 {
		const layout = "2 January 2006"
		names := map[dateOrder]string{dayFirst: "dmy", monthFirst: "mdy", yearFirst: "ymd"}
		return time.Time{}, fmt.Errorf("could be %s or %s; choose with --date-order %s or --date-order %s",
			found[0].date.Format(layout), found[1].date.Format(layout), names[found[0].order], names[found[1].order])
	}
	return found[0].date, nil
}

// within keeps the readings in these orders, each date once.
func within(found []reading, orders dateOrder) []reading {
	found = slices.DeleteFunc(found, func(r reading) bool { return r.order&orders == 0 })
	return slices.CompactFunc(found, func(a, b reading) bool { return a.date.Equal(b.date) })
}
