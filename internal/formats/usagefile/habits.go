package usagefile

import (
	"context"
	"errors"
	"io"
	"strings"
)

// habits are the ways of writing dates and numbers that a file may have.
type habits struct {
	orders dateOrder
	marks  decimalMark
	// bareCounts is whether some count is written with no decimals.
	bareCounts bool
}

func statedHabits(o Options) (habits, error) {
	orders, knownOrder := map[string]dateOrder{"": anyOrder, "dmy": dayFirst, "mdy": monthFirst, "ymd": yearFirst}[strings.ToLower(o.DateOrder)]
	marks, knownMark := map[string]decimalMark{"": eitherMark, "point": decimalPoint, "comma": decimalComma}[strings.ToLower(o.Decimal)]
	switch {
	case !knownOrder:
		return habits{}, errors.New("--date-order must be dmy, mdy or ymd")
	case !knownMark:
		return habits{}, errors.New("--decimal must be point or comma")
	case o.RepeatedHour != "" && o.RepeatedHour != "first" && o.RepeatedHour != "second":
		return habits{}, errors.New("--repeated-hour must be first or second")
	}
	return habits{orders: orders, marks: marks}, nil
}

// survey returns the habits that fit every value in the file: 13/02/2025 on the last line settles
// 01/02/2025 on the first. It costs a pass, so it is made only when a value could be read in two ways.
func (f *File) survey(ctx context.Context) habits {
	if f.surveyed != nil {
		return *f.surveyed
	}
	h := f.stated
	// Whatever stops this pass stops the one that asked for it too.
	_ = f.rows(ctx, io.Discard, func(r *row) error {
		if orders := ordersOf(r.cells[fieldAt]); orders != 0 {
			h.orders &= orders
		}
		for field := fieldInput; field <= fieldCost; field++ {
			n := readNumber(r.cells[field])
			if n.marks() != 0 {
				h.marks &= n.marks()
			}
			h.bareCounts = h.bareCounts || field != fieldCost && n.point != "" && !strings.HasSuffix(r.cells[field], ".000") && !strings.HasSuffix(r.cells[field], ",000")
		}
		return nil
	})
	f.surveyed = &h
	return h
}
