package usagefile

import (
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"
)

// maxListDepth reaches the lists in {"projects": {"name": [...]}}.
const maxListDepth = 2

// document reads the objects in the lists of a JSON document, one at a time.
type document struct {
	from *lines
	// rest is what the decoder has not yet taken of the latest line.
	rest    string
	decoder *jsontext.Decoder
	// read counts bytes, and breaks are the offsets of the line breaks that the decoder has not yet passed.
	read   int64
	breaks []int64
	line   int
	// section is the name of the outermost member that is being read.
	section string
}

func (d *document) Read(p []byte) (int, error) {
	if d.read-d.decoder.InputOffset() > maxKnownRowBytes {
		return 0, fmt.Errorf("a value must be at most %d MiB", maxKnownRowBytes>>20)
	}
	if d.rest == "" {
		line, err := d.from.next()
		if err != nil {
			return 0, err
		}
		d.rest = line + "\n"
		if isRemark(clean(line)) {
			d.rest = "\n"
		}
		d.breaks = append(d.breaks, d.read+int64(len(d.rest))-1)
	}
	n := copy(p, d.rest)
	d.rest, d.read = d.rest[n:], d.read+int64(n)
	return n, nil
}

func (d *document) lineAt(offset int64) int {
	for len(d.breaks) > 0 && d.breaks[0] < offset {
		d.breaks, d.line = d.breaks[1:], d.line+1
	}
	return d.line
}

// documentRows visits the rows of a document, and of any others that are joined to it.
func (f *File) documentRows(in *lines, visit func(*row) error) error {
	d := &document{from: in, line: 1}
	d.decoder = jsontext.NewDecoder(d, jsontext.AllowInvalidUTF8(true))
	shapes := shapes{}
	for part := 0; ; part++ {
		d.section = ""
		err := d.walk("", 0, func(list string, object jsontext.Value) error {
			r := row{line: d.lineAt(d.decoder.InputOffset() - int64(len(object))), list: list, section: d.section, part: part}
			if err := f.readObject(&r, object, shapes); err != nil {
				return err
			}
			return visit(&r)
		})
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			return atLine(d.lineAt(syntax.ByteOffset), fmt.Errorf("this is not valid JSON: %w", syntax.Err))
		} else if errors.Is(err, io.EOF) || err == nil && f.probing {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// walk reads one value, which has this name in the object around it.
func (d *document) walk(name string, depth int, visit func(list string, object jsontext.Value) error) error {
	kind := d.decoder.PeekKind()
	if kind != '[' && (kind != '{' || depth == maxListDepth) {
		return d.decoder.SkipValue()
	}
	_, err := d.decoder.ReadToken()
	for err == nil && d.decoder.PeekKind() != ']' && d.decoder.PeekKind() != '}' {
		var value jsontext.Value
		switch value, err = d.decoder.ReadValue(); {
		case err != nil:
		case kind == '{':
			member, _ := jsontext.AppendUnquote(nil, value) // It only names a list.
			if depth == 0 {
				d.section = string(member)
			}
			err = d.walk(string(member), depth+1, visit)
		case value.Kind() == '{':
			err = visit(name, value)
		}
	}
	if err == nil {
		_, err = d.decoder.ReadToken()
	}
	return err
}
