package usagefile

import (
	"context"
	"io"

	"keyledger/internal/formats/usagefile/layouts"
)

// A row of a Keyledger report that is one call has two ids. The first release read it correctly as a row of a
// plain table, and the id from that reading must hold. But only the id of a sum stays the same when the day
// grows. So its record has the other as an alias, and the sender takes whichever the server knows.

// isPlainReport is true of a report that the first release read correctly as a whole: it has no listCost,
// and each row is one call.
func (f *File) isPlainReport(ctx context.Context) bool {
	if f.layout != layouts.Keyledger {
		return false
	}
	probe := *f
	return probe.rows(ctx, io.Discard, func(r *row) error {
		if cells := probe.cellsOf(ctx, r); r.problem != nil || !r.saysTotal && (cells.Has("listCost") || cells.Count("requests") != 1) {
			return errEnough
		}
		return nil
	}) == nil
}

// plainShapes has, for the columns of a known export, those that a plain file would have.
type plainShapes map[*columns]*columns

// withAlias returns a row's record, which has an alias if it is one call in a report.
func (f *File) withAlias(ctx context.Context, o outcome, shapes plainShapes, seen twins) Record {
	sum := o.record
	if f.layout != layouts.Keyledger || sum.Requests != 0 {
		return sum
	}
	if shapes[o.row.columns] == nil {
		shapes[o.row.columns] = f.match(o.row.columns.headers, fieldFormat)
	}
	r := *o.row
	r.columns = shapes[r.columns]
	for target := range fieldCount {
		r.cells[target] = ""
		if r.columns.has(target) {
			r.cells[target] = r.raw(r.columns.places[target][0])
		}
	}
	plain, err := f.read(ctx, &r)
	if err != nil { // The first release could not have imported it, so it needs no alias.
		return sum
	}
	if !f.plainIDs {
		plain.KeyID = sum.KeyID
	}
	if plain.ID == "" {
		plain.ID = seen.nextID(plain)
	}
	if !f.plainIDs {
		sum.Alias = &plain
		return sum
	}
	if plain.KeyID == sum.KeyID {
		plain.Alias = &sum
	}
	return plain
}
