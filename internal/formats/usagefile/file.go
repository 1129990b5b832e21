// Package usagefile reads usage records from CSV, TSV and JSON Lines, as people and spreadsheets save
// them. What could be read in two ways is refused, with the option that settles it.
package usagefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"keyledger/internal/formats/textfile"
)

// Options say what a file does not. Messages name them as the flags of the import command.
type Options struct {
	// KeyID, Model and UsageFormat fill absent columns.
	KeyID, Model, UsageFormat string
	// Columns are each FIELD=HEADER. An empty HEADER says that no column holds the field.
	Columns []string
	// Zone is that of times that name none.
	Zone *time.Location
	// DateOrder is dmy, mdy or ymd; Decimal is point or comma; RepeatedHour is first or second.
	DateOrder, Decimal, RepeatedHour string
	// Now is the time after which no usage can have happened.
	Now time.Time
}

// File is a usage file. It is read from its start for each pass, so no row is kept in memory.
type File struct {
	text    *textfile.Text
	options Options
	chosen  map[field]string
	// table is nil for JSON Lines.
	table *table
	// stated is what the options leave open, and surveyed what the file's own values leave of that.
	stated   habits
	surveyed *habits
}

// New works out a file's format, and finds its header.
func New(ctx context.Context, text *textfile.Text, options Options) (*File, error) {
	f := &File{text: text, options: options}
	var err error
	if f.chosen, err = parseChoices(options.Columns); err != nil {
		return nil, err
	}
	if f.stated, err = statedHabits(options); err != nil {
		return nil, err
	}
	head, err := readHead(text.Reader(ctx, io.Discard))
	if err != nil {
		return nil, err
	}
	switch isJSON, err := sniff(head); {
	case err != nil:
		return nil, err
	case isJSON:
		f.stated.marks = decimalPoint
		return f, nil
	}
	f.table, err = f.findHeader(head)
	return f, err
}

// row is one record's cells, as text.
type row struct {
	line    int
	columns *columns
	cells   [fieldCount]string
	// saysTotal is whether the row begins with a word such as "Total".
	saysTotal bool
	// problem is why the row has no cells.
	problem error
}

func (f *File) rows(ctx context.Context, progress io.Writer, visit func(*row) error) error {
	in := newLines(f.text.Reader(ctx, progress))
	if f.table != nil {
		return f.table.rows(in, visit)
	}
	return f.jsonRows(in, visit)
}

// records visits each row with its record, or with what is wrong with it.
func (f *File) records(ctx context.Context, progress io.Writer, visit func(*row, Record, error) error) error {
	var sum Totals
	return f.rows(ctx, progress, func(r *row) error {
		record, problem := f.read(ctx, r)
		if r.saysTotal && record.At == nil {
			if tokens, err := f.tokens(ctx, r); err == nil && sum.Records > 0 && tokens == sum.tokens() {
				return nil
			}
			problem = errors.New("this looks like a row of totals, but is not the sum of the rows above it; remove it")
		}
		if problem != nil {
			return visit(r, record, atLine(r.line, problem))
		}
		sum.add(record)
		return visit(r, record, nil)
	})
}

// Report is what checking a file found.
type Report struct {
	Totals
	// Notes say what was assumed or left out.
	Notes []string
}

// Check reads every row. If any is wrong, the error gives the first one's line and cause, and counts the
// rest. The file's bytes are copied to progress as they are read.
func (f *File) Check(ctx context.Context, progress io.Writer) (Report, error) {
	var report Report
	var wrong problems
	var undated int
	layouts, given := map[*columns]bool{}, givenIDs{}
	err := f.records(ctx, progress, func(r *row, record Record, problem error) error {
		if problem == nil {
			problem = given.check(record)
		}
		if problem != nil {
			wrong.add(r.line, problem)
			return nil
		}
		report.add(record)
		if layouts[r.columns] = true; record.At == nil {
			undated++
		}
		return nil
	})
	if wrong.count > 0 && ctx.Err() == nil {
		err = &wrong
	}
	report.Notes = f.notes(layouts, undated)
	return report, err
}

// Each visits the records in order, each with an id. The file should have passed [File.Check].
func (f *File) Each(ctx context.Context, visit func(Record) error) error {
	seen := twins{}
	return f.records(ctx, io.Discard, func(_ *row, record Record, problem error) error {
		if problem != nil {
			return problem
		}
		if record.ID == "" {
			record.ID = seen.nextID(record)
		}
		return visit(record)
	})
}

func (f *File) notes(layouts map[*columns]bool, undated int) (notes []string) {
	ignored, overruled := map[string]bool{}, map[field]bool{}
	for layout := range layouts {
		for _, header := range layout.ignored {
			ignored[quote(header)] = true
		}
		for _, field := range []field{fieldKeyID, fieldModel} {
			overruled[field] = overruled[field] || layout.has(field) && f.fill(field) != ""
		}
	}
	if f.text.CodePage != "" {
		notes = append(notes, "read as "+f.text.CodePage+"; --encoding names another code page")
	}
	if names := slices.Sorted(maps.Keys(ignored)); len(names) > 0 {
		notes = append(notes, "not read: "+list(names))
	}
	for _, field := range []field{fieldKeyID, fieldModel} {
		if overruled[field] {
			notes = append(notes, fmt.Sprintf("the file's own %s is used, not %s; --column %[1]s= leaves it out", field, fillFlags[field]))
		}
	}
	if undated > 0 {
		notes = append(notes, fmt.Sprintf("%d of the records have no time, and count on the day that they are imported", undated))
	}
	return notes
}
