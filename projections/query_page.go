package projections

import (
	"math"
	"strconv"
	"strings"

	"keyledger/domain"
)

// Paging asks for part of a list. After is the Next of the page before, or empty for the first.
type Paging struct {
	After string
	Limit int
}

// Page is part of a list. Next is empty at the end.
type Page[T any] struct {
	Items []T
	Next  string
}

var errBadCursor = domain.InvalidField("after", "must be the next of an earlier page")

// number reads a cursor that is a row's number.
func (p Paging) number() (int64, error) {
	if p.After == "" {
		return 0, nil
	}
	after, err := strconv.ParseInt(p.After, 10, 64)
	if err != nil || after < 0 {
		return 0, errBadCursor
	}
	return after, nil
}

// below reads the cursor of a list that runs from the highest number down.
func (p Paging) below() (int64, error) {
	if p.After == "" {
		return math.MaxInt64, nil
	}
	return p.number()
}

// pageOf makes a page of rows that were selected with a limit one above the page's.
func pageOf[Row, T any](rows []Row, limit int, cursor func(Row) string, item func(Row) (T, error)) (page Page[T], err error) {
	if len(rows) > limit {
		rows = rows[:limit]
		page.Next = cursor(rows[limit-1])
	}
	page.Items = make([]T, len(rows))
	for i, row := range rows {
		if page.Items[i], err = item(row); err != nil {
			break
		}
	}
	return page, err
}

// conditions builds a WHERE clause.
type conditions struct {
	clauses []string
	args    []any
}

func (c *conditions) add(clause string, args ...any) {
	c.clauses, c.args = append(c.clauses, clause), append(c.args, args...)
}

// addIf adds a clause on a filter, unless the filter is empty.
func (c *conditions) addIf(clause, filter string) {
	if filter != "" {
		c.add(clause, filter)
	}
}

func (c *conditions) where() string { return " WHERE " + strings.Join(c.clauses, " AND ") }

// contains is SQL that is true where a column holds the text of one parameter, with no wildcards.
func (r reader) contains(column string) string {
	if r.Postgres() {
		return "strpos(" + column + ", ?) > 0"
	}
	return "instr(" + column + ", ?) > 0"
}

// only returns the one item of a page, or missing if it has none.
func only[T any](page Page[T], err, missing error) (item T, _ error) {
	if err == nil && len(page.Items) == 0 {
		err = missing
	}
	if err != nil {
		return item, err
	}
	return page.Items[0], nil
}
