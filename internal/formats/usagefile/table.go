package usagefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

var (
	separators = []string{",", ";", "\t", "|"}
	// separatorLine is how a file tells Excel its separator.
	separatorLine = regexp.MustCompile(`(?i)^"?sep=(.)"?[,;\t ]*$`)
	totalLabel    = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|summe|gesamt|合计|总计|小计|合計) ?[:：]?$`)
)

// table is the layout of a CSV or TSV file.
type table struct {
	separator  string
	headerLine int
	columns    *columns
}

func separatorsFor(head []string) []string {
	if stated := separatorLine.FindStringSubmatch(head[0]); stated != nil {
		// An editor that saves the file with another separator leaves this line as it was.
		return append([]string{stated[1]}, separators...)
	}
	return separators
}

// findHeader tries each line with each separator, and takes the first that is most like a header.
func (f *File) findHeader(head []string) (*table, error) {
	candidates := separatorsFor(head)
	var best *table
	for i := range head {
		for _, separator := range candidates {
			headers, err := splitHead(head[i:], separator)
			if err != nil {
				continue
			}
			if t := (&table{separator, i + 1, f.match(headers, fieldFormat)}); best == nil || t.beats(best) {
				best = t
			}
		}
	}
	if best == nil {
		return nil, atLine(1, errUnclosedQuote)
	}
	f.table = best
	if err := f.verify(best.columns); err != nil {
		return nil, atLine(best.headerLine, err)
	}
	return best, best.checkAbove(head, best.isData)
}

func (t *table) checkAbove(head []string, isData func(cells []string) bool) error {
	for i := range t.headerLine - 1 {
		if cells, _ := splitHead(head[i:], t.separator); isData(cells) {
			return atLine(i+1, fmt.Errorf("this looks like a record, but the header is below it, on line %d; move the header up, or remove the line", t.headerLine))
		}
	}
	return nil
}

func splitHead(head []string, separator string) ([]string, error) {
	return split(head[0], separator, func() (string, error) {
		if head = head[1:]; len(head) == 0 {
			return "", io.EOF
		}
		return head[0], nil
	})
}

// beats compares a line with an earlier one. "Model: gpt-5" or "Input tokens, 1200" above the table names
// one field, or holds a number. Past two fields the earlier wins, so that no first table is skipped.
func (t *table) beats(earlier *table) bool {
	rank := func(t *table) []int {
		fields, words, filled := 0, 1, 0
		for f := range fieldCount {
			fields += len(t.columns.places[f])
		}
		for _, header := range t.columns.headers {
			if isNumber(header) {
				words = 0
			}
			filled += min(len(header), 1)
		}
		if t.columns.hasAmount() {
			return []int{1, min(fields, 2), words}
		}
		return []int{0, words * filled} // Only to name the likely headers in the message.
	}
	return slices.Compare(rank(t), rank(earlier)) > 0
}

// isData reports whether cells have the shape of a record.
func (t *table) isData(cells []string) bool {
	if len(cells) != len(t.columns.headers) || saysTotal(cells) {
		return false
	}
	amounts := 0
	for f := range fieldCount {
		if !t.columns.has(f) {
			continue
		}
		switch cell := cells[t.columns.places[f][0]]; {
		case f.isAmount() && isNumber(cell):
			amounts++
		case f.isAmount() && cell != "", f == fieldAt && !strings.ContainsAny(cell, digits), fillFlags[f] != "" && cell == "":
			return false
		}
	}
	return amounts > 0
}

func saysTotal(cells []string) bool {
	first := cmp.Or(cells...)
	return len(first) < 16 && totalLabel.MatchString(first)
}

func (t *table) rows(in *lines, visit func(*row) error) error {
	firstWidth, part := 0, 0
	return in.each(func(line string) error {
		if in.number < t.headerLine || isFence(line) {
			return nil
		}
		r := row{line: in.number, columns: t.columns, part: part}
		cells, err := split(line, t.separator, in.next)
		switch {
		case errors.Is(err, errUnclosedQuote):
			return atLine(r.line, err)
		case err != nil:
			return err
		case cmp.Or(cells...) == "", r.line == t.headerLine:
			return nil
		case slices.Equal(cells, t.columns.headers): // Joined files repeat it.
			part++
			return nil
		}
		firstWidth = cmp.Or(firstWidth, len(cells))
		r.all, r.saysTotal, r.problem = cells, saysTotal(cells), t.checkWidth(cells, firstWidth)
		for f, places := range t.columns.places {
			if r.problem == nil && len(places) > 0 {
				r.cells[f] = cells[places[0]]
			}
		}
		return visit(&r)
	})
}

// checkWidth refuses a row whose cells may have moved or been cut off. Spare empty cells pass, unless
// the comma of a number such as 1,200 could have made them.
func (t *table) checkWidth(cells []string, firstWidth int) error {
	width := len(t.columns.headers)
	if len(cells) > width && (cmp.Or(cells[width:]...) != "" || t.separator == "," && len(cells) != firstWidth) {
		return fmt.Errorf("the row has %d cells and the header %d; put quotation marks around any value that holds %q", len(cells), width, t.separator)
	}
	for f := range fieldCount {
		if t.columns.has(f) && t.columns.places[f][0] >= len(cells) {
			return endsBefore(t.columns.header(f), len(cells), width)
		}
	}
	return nil
}
