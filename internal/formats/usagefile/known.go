package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"keyledger/internal/formats/usagefile/layouts"
)

// NoLayout is the value of [Options.Layout] under which no file is taken for a known export.
const NoLayout = "none"

// errEnough ends a pass that has found what it was looking for.
var errEnough = errors.New("enough has been read")

// candidates returns the layouts that --layout allows.
func candidates(name string) ([]*layouts.Layout, error) {
	var names []string
	for _, layout := range layouts.All {
		if strings.EqualFold(name, layout.Name) {
			return []*layouts.Layout{layout}, nil
		}
		names = append(names, layout.Name)
	}
	switch strings.ToLower(name) {
	case "":
		return layouts.All, nil
	case NoLayout:
		return nil, nil
	}
	return nil, fmt.Errorf("--layout must be %s or %s", strings.Join(names, ", "), NoLayout)
}

func layoutOf(headers []string, among []*layouts.Layout) *layouts.Layout {
	folded := make(map[string]bool, len(headers))
	for _, header := range headers {
		folded[fold(header)] = true
	}
	has := func(header string) bool { return folded[fold(header)] }
	lacks := func(header string) bool { return !has(header) }
	for _, layout := range among {
		bare := len(layout.Bare) > 0 && len(layout.Bare) == len(headers) && !slices.ContainsFunc(layout.Bare, lacks)
		if bare || !slices.ContainsFunc(layout.Signs, lacks) && !slices.ContainsFunc(layout.Unless, has) {
			return layout
		}
	}
	return nil
}

// recognize sets the file up as a known export, if it is one and the options leave it so.
func (f *File) recognize(ctx context.Context, head []string) error {
	among, err := candidates(f.options.Layout)
	if len(among) == 0 {
		return err
	}
	known, named := *f, f.options.Layout != ""
	if !known.findJSON(ctx, head, among) {
		err = known.findTable(head, among)
	}
	switch {
	case known.layout == nil && named:
		return fmt.Errorf("this is not %s, which has %s", among[0].Title, quoteAll(among[0].Signs))
	case known.layout == nil:
		f.malformed = known.malformed
		return nil
	case f.saysHowToRead() && named:
		return errors.New("with a known layout, --column can name only keyId and model, and --cache and --ignore-column do not apply")
	case f.saysHowToRead(): // A command that maps the columns itself keeps its meaning, and so its ids.
		f.resembles = known.layout
		return nil
	case err != nil:
		return err
	}
	known.plainIDs = !named && known.isPlainReport(ctx)
	if *f = known; !f.layout.LocalDays {
		f.options.Zone = time.UTC
	}
	return nil
}

func (f *File) saysHowToRead() bool {
	for target := range f.chosen {
		if target != fieldKeyID && target != fieldModel {
			return true
		}
	}
	return f.options.Cache != "" || len(f.options.Ignored) > 0
}

// findJSON looks for a layout in the lists of a JSON document, and then in the first lines of JSON Lines.
func (f *File) findJSON(ctx context.Context, head []string, among []*layouts.Layout) bool {
	first := slices.IndexFunc(head, func(line string) bool { return !isRemark(clean(line)) })
	if first < 0 || !strings.ContainsAny(clean(head[first])[:1], "{[") {
		return false
	}
	probe := *f
	probe.layout, probe.probing = among[0], true // Under any layout, rows are read with no check on their names.
	for _, probe.document = range [...]bool{true, false} {
		seen := 0
		err := probe.rows(ctx, io.Discard, func(r *row) error {
			if r.columns != nil {
				f.layout, f.section = layoutOf(r.columns.headers, among), r.section
			}
			if seen++; f.layout != nil || seen == maxHeadLines {
				return errEnough
			}
			return nil
		})
		if f.layout != nil {
			f.document, f.stated.marks = probe.document, decimalPoint
			return true
		}
		if probe.document && !errors.Is(err, errEnough) {
			f.malformed = err
		}
		if start := clean(head[first]); start == "{" || start[0] == '[' { // JSON Lines cannot begin this way.
			break
		}
	}
	return false
}

func (f *File) findTable(head []string, among []*layouts.Layout) error {
	for i := range head {
		for _, separator := range separatorsFor(head) {
			headers, _ := splitHead(head[i:], separator)
			if f.layout = layoutOf(headers, among); f.layout == nil {
				continue
			}
			var err error
			f.table = &table{separator: separator, headerLine: i + 1}
			f.table.columns, err = f.knownColumns(headers)
			if err = cmp.Or(err, f.table.columns.lacks); err != nil {
				return atLine(i+1, err)
			}
			return f.table.checkAbove(head, func(cells []string) bool {
				return len(cells) == len(headers) && !saysTotal(cells) && slices.ContainsFunc(cells, isNumber)
			})
		}
	}
	return nil
}
