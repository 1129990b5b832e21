package usagefile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"keyledger/domain"
)

// row is one line of a table, or one JSON object.
type row struct {
	line    int
	columns *columns
	// cells are the fields, as text.
	cells [fieldCount]string
	// all are a table's cells, and members an object's.
	all     []string
	members map[string]jsontext.Value
	// part counts the files before this row's, where several were joined.
	part int
	// list names the JSON array that the row is in, and section the document's member that holds that.
	list, section string
	// saysTotal is whether the row begins with a word such as "Total".
	saysTotal bool
	// problem is why the row has no cells.
	problem error
}

// raw returns the cell under a header. An object or a list comes as JSON.
func (r *row) raw(place int) string {
	if r.members == nil {
		if place >= len(r.all) {
			return ""
		}
		return r.all[place]
	}
	switch value := r.members[r.columns.headers[place]]; value.Kind() {
	case 'n':
		return ""
	case '"':
		text, _ := jsontext.AppendUnquote(nil, value) // Half a character becomes U+FFFD, which no label may have.
		return clean(string(text))
	default:
		return string(value)
	}
}

// text joins all the row's cells.
func (r *row) text() string {
	cells := make([]string, len(r.columns.headers))
	for place := range cells {
		cells[place] = r.raw(place)
	}
	return strings.Join(cells, "\n")
}

// label returns a field that is text.
func (f *File) label(r *row, field field) (string, error) {
	if r.columns.has(field) {
		return f.checkLabel(field, r.columns.header(field), r.cells[field])
	}
	text := norm.NFC.String(f.fill(field))
	return text, domain.CheckLabel(field.String(), text)
}

// checkLabel returns a cell with its accents composed, as most systems but macOS keep them.
func (f *File) checkLabel(field field, header, text string) (string, error) {
	if strings.Contains(text, "\ufffd") {
		return "", wrongCell(header, text, errors.New("has bytes that are not text in the file's encoding; type it again, or correct --encoding"))
	}
	text = norm.NFC.String(text)
	return text, domain.CheckLabel(field.String(), text)
}

func (f *File) fill(field field) string {
	switch field {
	case fieldKeyID:
		return clean(f.options.KeyID)
	case fieldModel:
		return clean(f.options.Model)
	default:
		return ""
	}
}

func (r *row) wrong(field field, problem error) error {
	return wrongCell(r.columns.header(field), r.cells[field], problem)
}

// wrongCell names a cell by its header and its value. The problem completes that sentence.
func wrongCell(header, value string, problem error) error {
	if refusal, ok := errors.AsType[*domain.Error](problem); ok {
		problem = errors.New(refusal.Problem)
	}
	name := strings.Trim(quote(header), `"`)
	if value != "" {
		name += " " + quote(value)
	}
	return fmt.Errorf("%s %w", name, problem)
}
