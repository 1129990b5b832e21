package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile/layouts"
)

var (
	// A spreadsheet saves true and false in its own language.
	trueWords  = []string{"true", "t", "yes", "y", "1", "1.0", "batch", "batch api", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "是"}
	falseWords = []string{"", "false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "onwaar", "否"}
	monthAlone = regexp.MustCompile(`^\d{4}-\d\d$`)
)

func readFlag(text string) (bool, error) {
	if text = strings.ToLower(text); !slices.Contains(trueWords, text) && !slices.Contains(falseWords, text) {
		return false, errors.New("is neither true nor false")
	}
	return slices.Contains(trueWords, text), nil
}

// cells gives a layout the values of a row, and keeps the first that cannot be read.
type cells struct {
	ctx  context.Context
	file *File
	row  *row
	*faults
}

type faults struct {
	wrong error
	// cutShort matters only if the row turns out to have usage: a quiet day needs no empty cells.
	cutShort error
}

func (f *File) cellsOf(ctx context.Context, r *row) cells { return cells{ctx, f, r, &faults{}} }

func (c cells) Has(header string) bool {
	_, found := c.row.columns.index[header]
	return found
}

// Text takes what exports and databases write for no value as empty.
func (c cells) Text(header string) string {
	place, found := c.row.columns.index[header]
	if !found {
		return ""
	}
	text := c.row.raw(place)
	if text == "--" || text == "NULL" || text == `\N` {
		return ""
	}
	return text
}

func (c cells) number(header string) string {
	if place, found := c.row.columns.index[header]; found && c.row.members == nil && place >= len(c.row.all) && c.cutShort == nil {
		c.cutShort = endsBefore(header, len(c.row.all), len(c.row.columns.headers))
	}
	return c.Text(header)
}

func (c cells) Count(header string) int64 {
	count, err := c.file.count(c.ctx, c.number(header))
	c.note(header, err)
	return count
}

func (c cells) Dollars(header string) *domain.Money {
	text := c.number(header)
	if text == "" {
		return nil
	}
	amount, err := c.file.dollars(c.ctx, text)
	c.note(header, err)
	return amount
}

// Time answers in the file's zone, so that a day is spelled the same under any --timezone.
func (c cells) Time(header string) time.Time {
	text := c.Text(header)
	if monthAlone.MatchString(text) {
		text += "-01"
	}
	at, err := c.file.time(c.ctx, text)
	c.note(header, err)
	return at.In(c.file.options.Zone)
}

func (c cells) Flag(header string) bool {
	set, err := readFlag(c.Text(header))
	c.note(header, err)
	return set
}

func (c cells) Rows(header string) (rows []layouts.Row) {
	var objects []map[string]jsontext.Value
	if json.Unmarshal([]byte(cmp.Or(c.Text(header), "[]")), &objects) != nil {
		c.Fail(header, "must be a list of objects")
		return nil
	}
	for _, members := range objects {
		inner := &columns{index: map[string]int{}}
		for name := range members {
			inner.index[name], inner.headers = len(inner.headers), append(inner.headers, name)
		}
		rows = append(rows, cells{c.ctx, c.file, &row{columns: inner, members: members}, c.faults})
	}
	return rows
}

func (c cells) List() string { return c.row.list }

func (c cells) Fail(header, problem string) { c.note(header, errors.New(problem)) }

func (c cells) note(header string, problem error) {
	if problem != nil && c.wrong == nil {
		c.wrong = wrongCell(header, c.Text(header), problem)
	}
}

func endsBefore(header string, cells, width int) error {
	return fmt.Errorf("the row ends before its %s, after %d of %d cells; complete it or remove it", quote(header), cells, width)
}
