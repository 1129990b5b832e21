package usagefile

import (
	"context"
	"errors"
	"io"
)

func (f *File) rows(ctx context.Context, progress io.Writer, visit func(*row) error) error {
	maxBytes := maxRowBytes
	if f.layout != nil {
		maxBytes = maxKnownRowBytes
	}
	switch in := newLines(f.text.Reader(ctx, progress), maxBytes); {
	case f.document:
		return f.documentRows(in, visit)
	case f.table != nil:
		return f.table.rows(in, visit)
	default:
		return f.jsonRows(in, visit)
	}
}

// outcome is what became of a row, or of one of the records in it.
type outcome struct {
	row     *row
	record  Record
	problem error
	// passedOver is why there is no record, and doubt why its cost may be wrong.
	passedOver, doubt string
	// isSum is whether the record adds up a period of a known export.
	isSum bool
}

func (o outcome) isRecord() bool { return o.problem == nil && o.passedOver == "" }

func (f *File) records(ctx context.Context, progress io.Writer, visit func(outcome) error) error {
	if f.layout != nil {
		return f.knownRecords(ctx, progress, visit)
	}
	var sum Totals
	return f.rows(ctx, progress, func(r *row) error {
		record, problem := f.read(ctx, r)
		if r.saysTotal && record.At == nil {
			if tokens, err := f.tokens(ctx, r); err == nil && sum.Records > 0 && tokens == sum.tokens() {
				return visit(outcome{row: r, passedOver: ofTotals})
			}
			problem = errors.New("this looks like a row of totals, but is not the sum of the rows above it; remove it")
		}
		if problem != nil {
			return visit(outcome{row: r, problem: atLine(r.line, problem)})
		}
		sum.add(record)
		return visit(outcome{row: r, record: record})
	})
}

// Each visits the records in order, each with an id. The file should have passed [File.Check].
func (f *File) Each(ctx context.Context, visit func(Record) error) error {
	seen, shapes := twins{}, plainShapes{}
	return f.records(ctx, io.Discard, func(o outcome) error {
		if !o.isRecord() {
			return o.problem
		}
		if o.record = f.withAlias(ctx, o, shapes, seen); o.record.Alias != nil {
			o.record.Alias.ID = f.options.IDPrefix + o.record.Alias.ID
		}
		if o.record.ID == "" {
			o.record.ID = seen.nextID(o.record)
		}
		o.record.ID, o.record.object = f.options.IDPrefix+o.record.ID, nil
		return visit(o.record)
	})
}
