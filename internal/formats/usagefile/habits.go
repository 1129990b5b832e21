package usagefile

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"keyledger/internal/formats/usagefile/layouts"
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
		f.eachValue(r, func(kind layouts.Kind, text string) {
			if kind == layouts.Time {
				h.orders &= cmp.Or(ordersOf(text), anyOrder)
				return
			}
			n := readNumber(text)
			h.marks &= cmp.Or(n.marks(), eitherMark)
			h.bareCounts = h.bareCounts || kind == layouts.Count && n.point != "" && !strings.HasSuffix(text, ".000") && !strings.HasSuffix(text, ",000")
		})
		return nil
	})
	f.surveyed = &h
	return h
}

// eachValue visits the dates and numbers of a row.
func (f *File) eachValue(r *row, visit func(layouts.Kind, string)) {
	switch {
	case f.layout == nil:
		visit(layouts.Time, r.cells[fieldAt])
		visit(layouts.Dollars, r.cells[fieldCost])
		visit(layouts.Dollars, r.cells[fieldListCost])
		for _, field := range countFields {
			visit(layouts.Count, r.cells[field])
		}
	case r.problem == nil:
		for _, column := range f.layout.Columns {
			if place, found := r.columns.index[column.Header]; found && column.Kind != layouts.Text {
				visit(column.Kind, r.raw(place))
			}
		}
	}
}
