package usagefile

import (
	"context"
	"io"

	"keyledger/domain"
)

// Report is what checking a file found.
type Report struct {
	Totals
	// Layout is the title of the known export that the file is, if it is one.
	Layout string
	// Notes say what was assumed or left out.
	Notes []string
	// Columns say how each column was read.
	Columns []string
}

// Check reads every row. If other columns may change the bill, the error is [Questions]. Otherwise, if any
// row is wrong, it gives the first one's line and cause, and counts the rest. The file's bytes are copied
// to progress as they are read.
func (f *File) Check(ctx context.Context, progress io.Writer) (Report, error) {
	var report Report
	var wrong problems
	seen, given, inquiry := newSightings(), givenIDs{}, newInquiry(f)
	err := f.records(ctx, progress, func(o outcome) error {
		inquiry.hear(ctx, o.row)
		if o.isRecord() {
			o.problem = f.checkID(given, o.record)
		}
		if o.problem != nil {
			wrong.add(o.row.line, o.problem)
			return nil
		}
		seen.add(o, f.options.Now, f.plainIDs)
		if o.isRecord() {
			report.add(o.record)
		}
		return nil
	})
	switch questions := inquiry.questions(); {
	case ctx.Err() != nil:
	case questions != nil:
		err = questions
	case f.table != nil && f.table.columns.lacks != nil:
		err = atLine(f.table.headerLine, f.table.columns.lacks)
	case wrong.count > 0:
		err = &wrong
	}
	if f.layout != nil {
		report.Layout = f.layout.Title
	}
	report.Notes, report.Columns = f.notes(seen), f.describe(seen)
	return report, f.explain(err)
}

func (f *File) checkID(given givenIDs, r Record) error {
	if f.layout != nil { // A known export's ids are made distinct and short enough.
		return nil
	}
	if f.options.IDPrefix != "" {
		if err := domain.CheckLabel("id, with --id-prefix,", f.options.IDPrefix+r.ID); err != nil {
			return atLine(r.Line, err)
		}
	}
	return given.check(r)
}
