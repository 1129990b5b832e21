package usagefile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"
)

const ofTotals = "of totals"

// sightings are what a pass over the file found that the report should mention.
type sightings struct {
	shapes             map[*columns]bool
	passedOver, doubts map[string]int
	undated            int
}

func newSightings() *sightings {
	return &sightings{shapes: map[*columns]bool{}, passedOver: map[string]int{}, doubts: map[string]int{}}
}

func (s *sightings) add(o outcome, now time.Time, plainIDs bool) {
	if o.passedOver != "" {
		s.passedOver[o.passedOver]++
		return
	}
	s.shapes[o.row.columns] = true
	switch at := o.record.At; {
	case at == nil:
		s.undated++
	case !o.isSum || now.Sub(*at) >= 24*time.Hour:
	case plainIDs:
		s.doubts["are for a day that is not over; take this import back with --void before you import a later download"]++
	default:
		s.doubts["are sums for a day that is not over; import a later download with --replace"]++
	}
	if o.doubt != "" {
		s.doubts[o.doubt]++
	}
}

func (f *File) notes(seen *sightings) (notes []string) {
	ignored, overruled := map[string]bool{}, map[field]bool{}
	for shape := range seen.shapes {
		for _, header := range shape.ignored {
			ignored[quote(header)] = true
		}
		for _, field := range []field{fieldKeyID, fieldModel} {
			overruled[field] = overruled[field] || shape.has(field) && f.fill(field) != ""
		}
	}
	if f.layout != nil {
		notes = append(notes, fmt.Sprintf("read as %s (--layout %s)", f.layout.Title, f.layout.Name))
		if f.layout.Advice != "" {
			notes = append(notes, f.layout.Advice)
		}
	}
	if f.resembles != nil {
		notes = append(notes, "this looks like "+f.resembles.Title+", but was read as a plain file, as --column says; the two ways give different ids")
	}
	if names := slices.Sorted(maps.Keys(ignored)); len(names) > 0 {
		notes = append(notes, "not read: "+list(names))
	}
	for _, field := range []field{fieldKeyID, fieldModel} {
		if overruled[field] {
			notes = append(notes, fmt.Sprintf("the file's own %s is used, not %s; --column %[1]s= leaves it out", field, fillFlags[field]))
		}
	}
	if seen.undated > 0 {
		notes = append(notes, fmt.Sprintf("%d of the records have no time, and count on the day that they are imported", seen.undated))
	}
	for _, why := range slices.Sorted(maps.Keys(seen.passedOver)) {
		notes = append(notes, fmt.Sprintf("passed over rows %s: %d", why, seen.passedOver[why]))
	}
	for _, doubt := range slices.Sorted(maps.Keys(seen.doubts)) {
		notes = append(notes, fmt.Sprintf("%d of the records %s", seen.doubts[doubt], doubt))
	}
	return notes
}

// describe says how each column was read: a table's in their order, and JSON's by name.
func (f *File) describe(seen *sightings) (lines []string) {
	const maxLines = 200
	if f.table != nil {
		seen.shapes[f.table.columns] = true
	}
	for shape := range seen.shapes {
		uses := f.uses(shape)
		for place, header := range shape.headers {
			if header != "" {
				lines = append(lines, quote(header)+": "+cmp.Or(uses[place], "not read"))
			}
		}
	}
	if f.table == nil {
		slices.Sort(lines)
		lines = slices.Compact(lines)
	}
	if len(lines) > maxLines {
		return append(lines[:maxLines], "…")
	}
	return lines
}

func (f *File) uses(c *columns) map[int]string {
	uses := map[int]string{}
	if f.layout != nil {
		for _, column := range f.layout.Columns {
			if place, found := c.index[column.Header]; found {
				uses[place] = column.Use
			}
		}
	}
	for target := range fieldCount {
		if c.has(target) {
			uses[c.places[target][0]] = target.String()
		}
	}
	if c.has(fieldInput) && f.options.Cache == cacheInside {
		uses[c.places[fieldInput][0]] += ", less the cached ones"
	}
	return uses
}
