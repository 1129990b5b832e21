// Package usagefile reads usage records from providers' exports, and from any CSV, TSV and JSON Lines, as
// people and spreadsheets save them. What could be read in two ways is refused, with the option that settles it.
package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"keyledger/domain"
	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile/layouts"
)

// maxIDPrefix leaves room for the longest id that is derived.
const maxIDPrefix = 40

// Options say what a file does not. Messages name them as the flags of the import command.
type Options struct {
	// Layout names a known export, or is [NoLayout]. If it is empty, the headers decide.
	Layout string
	// KeyID, Model and UsageFormat fill absent columns.
	KeyID, Model, UsageFormat string
	// Columns are each FIELD=HEADER. An empty HEADER says that no column holds the field.
	Columns []string
	// Ignored are the headers of columns that do not change the bill.
	Ignored []string
	// Cache is inside if the input count includes the cached tokens, and apart if it does not.
	Cache string
	// IDPrefix begins each record's id.
	IDPrefix string
	// Unquestioned reads the file without asking about its other columns, for when only its ids matter.
	Unquestioned bool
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
	ignored map[string]bool
	// table is nil for JSON, which is in lines unless it is a document. Only the start is read while probing.
	table             *table
	document, probing bool
	// section is the member of a document that holds the rows.
	section string
	// malformed is what is wrong with the start of the file, if it is meant as a JSON document.
	malformed error
	// layout is the known export that the file is read as, and resembles the one that the options overrule.
	layout, resembles *layouts.Layout
	// plainIDs is whether the rows of a Keyledger report go by their plain ids first.
	plainIDs bool
	// fullest is, for each id of a known export, the entry that counts.
	fullest map[fingerprint]version
	// stated are the spellings of dates and numbers that the options allow, and surveyed those of them that the file's
	// values fit.
	stated   habits
	surveyed *habits
}

// New works out a file's format and its layout, and finds its header.
func New(ctx context.Context, text *textfile.Text, options Options) (*File, error) {
	f := &File{text: text, options: options, ignored: map[string]bool{}}
	if err := f.readOptions(); err != nil {
		return nil, err
	}
	head, err := readHead(text.Reader(ctx, io.Discard))
	if err != nil {
		return nil, err
	}
	if err := f.recognize(ctx, head); err != nil || f.layout != nil {
		return f, cmp.Or(ctx.Err(), err)
	}
	switch isJSON, err := sniff(head); {
	case err != nil:
		return nil, f.explain(cmp.Or(f.malformed, err))
	case isJSON:
		f.stated.marks = decimalPoint
		return f, nil
	}
	f.table, err = f.findHeader(head)
	return f, f.explain(err)
}

func (f *File) readOptions() (err error) {
	o := f.options
	for _, header := range o.Ignored {
		f.ignored[fold(header)] = fold(header) != ""
	}
	switch {
	case o.Cache != "" && o.Cache != cacheInside && o.Cache != cacheApart:
		return errors.New("--cache must be inside or apart")
	case len(o.IDPrefix) > maxIDPrefix || domain.CheckLabel("", o.IDPrefix) != nil:
		return fmt.Errorf("--id-prefix must be one line of at most %d bytes", maxIDPrefix)
	}
	if f.chosen, err = parseChoices(o.Columns); err == nil {
		f.stated, err = statedHabits(o)
	}
	return err
}

// explain adds to an error what the file was taken for.
func (f *File) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case f.layout != nil:
		return fmt.Errorf("read as %s: %w", f.layout.Title, err)
	case f.resembles != nil:
		return fmt.Errorf("%w; %s", err, f.resemblance())
	}
	return err
}

func (f *File) resemblance() string {
	return fmt.Sprintf("this looks like %s, which needs no --column: leave those flags out to have it read as one", f.resembles.Title)
}
