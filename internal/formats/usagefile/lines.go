package usagefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

const (
	// maxRowBytes leaves room for a log that keeps each prompt beside its counts.
	maxRowBytes = 4 << 20
	// maxKnownRowBytes is for the logs of known tools, which keep pictures too.
	maxKnownRowBytes = 64 << 20
	// The header is looked for in this much of the file.
	maxHeadLines = 100
	maxHeadBytes = 256 << 10
)

var errUnclosedQuote = errors.New(`a quotation mark opens a cell that is not closed; close it, and double ("") any inside it`)

// lines reads lines that end in LF, CRLF or CR, and counts them.
type lines struct {
	scanner          *bufio.Scanner
	number, maxBytes int
}

func newLines(in io.Reader, maxBytes int) *lines {
	scanner := bufio.NewScanner(in)
	scanner.Buffer(make([]byte, 64<<10), maxBytes)
	searched := 0 // So that a long line is not searched again as each piece of it arrives.
	scanner.Split(func(data []byte, atEOF bool) (advance int, line []byte, err error) {
		end := len(data)
		if found := bytes.IndexAny(data[searched:], "\r\n"); found >= 0 {
			end = searched + found
		}
		rest := data[end:]
		if len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r") {
			searched = end
			return 0, nil, nil
		}
		if searched = 0; bytes.HasPrefix(rest, []byte("\r\n")) {
			return end + 2, data[:end], nil
		}
		return min(end+1, len(data)), data[:end], nil
	})
	return &lines{scanner: scanner, maxBytes: maxBytes}
}

// next returns the next line, or [io.EOF].
func (l *lines) next() (string, error) {
	// After a failed read the scanner still hands over the part of a line that it has.
	more := l.scanner.Scan()
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return "", atLine(l.number+1, fmt.Errorf("a line must be at most %d MiB", l.maxBytes>>20))
	case err != nil:
		return "", err
	case !more:
		return "", io.EOF
	}
	l.number++
	return l.scanner.Text(), nil
}

// each visits the lines that are left.
func (l *lines) each(visit func(line string) error) error {
	for {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = visit(line)
		}
		if err != nil {
			return err
		}
	}
}

func readHead(text io.Reader) (head []string, err error) {
	err = newLines(io.LimitReader(text, maxHeadBytes), maxRowBytes).each(func(line string) error {
		if len(head) < maxHeadLines {
			head = append(head, line)
		}
		return nil
	})
	return head, err
}

// split cuts a row into cells, and takes more lines while a quoted cell runs on. It stands in for
// encoding/csv, which must either refuse the quotation mark in `5" disk` or let one that is never
// closed swallow the rest of the file, and which puts no bound on a row.
func split(line, separator string, more func() (string, error)) (cells []string, err error) {
	for found := true; found; {
		var cell string
		if opened, quoted := strings.CutPrefix(strings.TrimLeft(line, " \ufeff"), `"`); quoted {
			text, rest, spansLines, err := unquote(opened, more)
			if err != nil {
				return nil, err
			}
			if after, next, ok := strings.Cut(rest, separator); clean(after) == "" {
				cells, line, found = append(cells, clean(text)), next, ok
				continue
			} else if spansLines {
				return nil, errUnclosedQuote
			}
		}
		cell, line, found = strings.Cut(line, separator)
		cells = append(cells, clean(cell))
	}
	return cells, nil
}

// unquote reads up to the closing quotation mark, and returns what follows it on its line.
func unquote(line string, more func() (string, error)) (text, rest string, spansLines bool, err error) {
	var cell strings.Builder
	for cell.Len() <= maxRowBytes {
		before, after, closed := strings.Cut(line, `"`)
		cell.WriteString(before)
		switch {
		case closed && !strings.HasPrefix(after, `"`):
			return cell.String(), after, spansLines, nil
		case closed:
			cell.WriteByte('"')
			line = after[1:]
		default:
			cell.WriteByte('\n')
			if line, err = more(); errors.Is(err, io.EOF) {
				return "", "", false, errUnclosedQuote
			} else if err != nil {
				return "", "", false, err
			}
			spansLines = true
		}
	}
	return "", "", false, errUnclosedQuote
}

// isBlank is true of what cannot be seen: spaces, the NUL of fixed-width exports, and the byte-order
// mark that joining two files leaves in the middle.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' || r == '\x1a'
}

// clean trims a cell, and unwraps the ="007" with which exports keep Excel from dropping zeros.
func clean(cell string) string {
	cell = strings.TrimFunc(cell, isBlank)
	if len(cell) >= 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// isFence reports whether a line is the edge of a Markdown code block, which is often copied with it.
func isFence(line string) bool {
	language, fenced := strings.CutPrefix(clean(line), "```")
	return fenced && !strings.ContainsFunc(language, func(r rune) bool { return !unicode.IsLetter(r) })
}
