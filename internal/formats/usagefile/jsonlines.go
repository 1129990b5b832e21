package usagefile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// maxShapes bounds the different sets of member names that one file may have.
const maxShapes = 10_000

// sniff tells JSON Lines from a table by the first line that says anything, whatever the file is called.
func sniff(head []string) (isJSON bool, err error) {
	for i, line := range head {
		line = clean(line)
		inside, isArray := strings.CutPrefix(line, "[")
		switch inside = strings.TrimSpace(inside); {
		case isRemark(line):
		case line == "{", isArray && (inside == "" || inside == "]" || inside[0] == '{'):
			filter := map[bool]string{true: "'.[]'", false: "."}[isArray]
			return false, atLine(i+1, fmt.Errorf("JSON must have one whole object on each line; convert the file with jq -c %s", filter))
		default:
			return line[0] == '{', nil
		}
	}
	if !slices.ContainsFunc(head, func(line string) bool { return clean(line) != "" }) {
		return false, fmt.Errorf("the file is empty, or has nothing in its first %d lines", maxHeadLines)
	}
	return false, nil
}

func isRemark(line string) bool {
	return line == "" || line[0] == '#' || strings.HasPrefix(line, "//") || isFence(line)
}

// shapes holds the columns of each set of member names.
type shapes map[string]shape

type shape struct {
	columns *columns
	problem error
}

// readObject fills a row from a JSON object. What is wrong with only this object goes in the row.
func (f *File) readObject(r *row, object []byte, known shapes) error {
	if err := json.Unmarshal(object, &r.members, jsontext.AllowInvalidUTF8(f.layout != nil)); err != nil || r.members == nil {
		r.problem = describeJSON(err)
		return nil
	}
	names := slices.Sorted(maps.Keys(r.members))
	key := strings.Join(names, "\x00")
	s, seen := known[key]
	switch {
	case seen:
	case len(known) == maxShapes:
		return atLine(r.line, fmt.Errorf("the objects must have at most %d different sets of names", maxShapes))
	case f.layout != nil:
		s.columns, s.problem = f.knownColumns(names)
	default:
		s.columns = f.match(names, fieldCount)
		s.problem = f.verify(s.columns)
	}
	known[key], r.columns, r.problem = s, s.columns, s.problem
	for target := range fieldCount {
		if r.problem == nil && r.columns.has(target) {
			r.cells[target], r.problem = cellOf(target, r.members[r.columns.header(target)])
		}
	}
	return nil
}

func (f *File) jsonRows(in *lines, visit func(*row) error) error {
	known, found := shapes{}, map[field]bool{}
	err := in.each(func(line string) error {
		if line = clean(line); isRemark(line) {
			return nil
		}
		r := row{line: in.number}
		if err := f.readObject(&r, []byte(strings.TrimSuffix(line, ",")), known); err != nil {
			return err
		}
		return visit(&r)
	})
	for _, s := range known {
		for target := range fieldCount {
			found[target] = found[target] || s.columns.has(target)
		}
	}
	for target := range fieldCount {
		if err == nil && f.chosen[target] != "" && !found[target] {
			err = fmt.Errorf("--column %s=%s names a member that no object has", target, f.chosen[target])
		}
	}
	return err
}

func cellOf(target field, value jsontext.Value) (string, error) {
	switch kind := value.Kind(); {
	case kind == 'n':
		return "", nil
	case kind == '0', target == fieldUsage:
		return string(value), nil
	case (kind == 't' || kind == 'f') && (target == fieldBatch || target == fieldSpeed):
		return string(value), nil
	case kind == '"':
		text, err := jsontext.AppendUnquote(nil, value)
		return clean(string(text)), err
	}
	return "", fmt.Errorf("%s must be a string or a number", target)
}

func describeJSON(err error) error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok:
		return errors.New("each line must be one JSON object")
	case errors.Is(err, jsontext.ErrDuplicateName):
		return fmt.Errorf("%s is given twice", quote(syntax.JSONPointer.LastToken()))
	}
	return fmt.Errorf("this is not valid JSON, at byte %d of the line: %w", syntax.ByteOffset+1, syntax.Err)
}
