package usagefile

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

const maxListedLines = 5

// problems keeps the first wrong row's cause, and the lines of a few more.
type problems struct {
	first error
	lines []string
	count int
}

func (p *problems) add(line int, problem error) {
	switch p.count++; {
	case p.first == nil:
		p.first = problem
	case len(p.lines) < maxListedLines:
		p.lines = append(p.lines, strconv.Itoa(line))
	case len(p.lines) == maxListedLines:
		p.lines = append(p.lines, "…")
	}
}

func (p *problems) Error() string {
	switch p.count {
	case 1:
		return p.first.Error()
	case 2:
		return fmt.Sprintf("%v (line %s is wrong too)", p.first, p.lines[0])
	}
	return fmt.Sprintf("%v (%d more rows are wrong: lines %s)", p.first, p.count-1, strings.Join(p.lines, ", "))
}

// atLine places a problem. It may repeat a name from the file, which must not steer a terminal.
func atLine(line int, problem error) error {
	return fmt.Errorf("line %d: %s", line, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return '?'
		}
		return r
	}, problem.Error()))
}

// quote makes a file's text fit to repeat in a message on one line.
func quote(text string) string { return fmt.Sprintf("%.60q", text) }

// list joins the first few items.
func list(items []string) string {
	const limit = 12
	if len(items) > limit {
		return strings.Join(items[:limit], ", ") + ", …"
	}
	return strings.Join(items, ", ")
}
