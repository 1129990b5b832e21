package usagefile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile/layouts"
)

// maxOwnID leaves room in an id for the layout's name, a prefix and a revision.
const maxOwnID = 56

// knownRecords visits the records of a known export. Of those that have one id, only the fullest counts: a
// reply is logged again as it grows, and downloads that are joined into one file overlap.
func (f *File) knownRecords(ctx context.Context, progress io.Writer, visit func(outcome) error) error {
	if f.fullest == nil {
		f.findFullest(ctx)
	}
	number := 0
	return f.entries(ctx, progress, func(o outcome) error {
		number++
		if o.isRecord() && f.fullest[fingerprintOf(o.record.ID)].number != number {
			o.passedOver = "that repeat another"
		}
		return visit(o)
	})
}

// version is one of the entries that have an id.
type version struct {
	number int
	tokens int64
	cost   domain.Money
}

func (f *File) findFullest(ctx context.Context) {
	f.fullest = map[fingerprint]version{}
	number := 0
	// Whatever stops this pass stops the one that asked for it too.
	_ = f.entries(ctx, io.Discard, func(o outcome) error {
		number++
		if !o.isRecord() {
			return nil
		}
		key := fingerprintOf(o.record.ID)
		v := version{number, o.record.Tokens.Total(), *cmp.Or(o.record.Cost, o.record.ListCost, &domain.Money{})}
		if best, seen := f.fullest[key]; !seen || cmp.Or(cmp.Compare(v.tokens, best.tokens), v.cost.Compare(best.cost)) > 0 {
			f.fullest[key] = v
		}
		return nil
	})
}

func (f *File) entries(ctx context.Context, progress io.Writer, visit func(outcome) error) error {
	var sums sumNames
	return f.rows(ctx, progress, func(r *row) error {
		entries, problem := f.readKnown(ctx, r)
		if problem != nil {
			return visit(outcome{row: r, problem: atLine(r.line, problem)})
		}
		for _, e := range entries {
			o := outcome{row: r, passedOver: e.PassedOver, doubt: e.Doubt, isSum: e.Group != nil}
			if o.isRecord() {
				if o.record, problem = f.recordOf(r, e); problem != nil {
					o.problem = atLine(r.line, problem)
				} else if e.Group != nil {
					sums.name(&o, f.layout.Name, e.Group)
				}
			}
			if err := visit(o); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f *File) readKnown(ctx context.Context, r *row) ([]layouts.Entry, error) {
	switch {
	case r.saysTotal:
		return []layouts.Entry{{PassedOver: ofTotals}}, nil
	case r.section != f.section: // A report by month beside one by day is the same usage again.
		return []layouts.Entry{{PassedOver: "outside the list " + quote(f.section)}}, nil
	case r.problem != nil:
		return nil, r.problem
	}
	c := f.cellsOf(ctx, r)
	entries := f.layout.Read(c)
	if entries[0].PassedOver != "" {
		return entries, c.wrong
	}
	return entries, cmp.Or(c.cutShort, c.wrong, r.columns.lacks)
}

func (f *File) recordOf(r *row, e layouts.Entry) (Record, error) {
	at := e.At.UTC()
	record := Record{
		Line: r.line, Revisable: true, At: &at, Tier: e.Tier, Cost: e.Cost, ListCost: e.ListCost,
		Requests: several(e.Requests), ContextTokens: e.ContextTokens, Tokens: e.Tokens, Usage: nativeUsage(e.Tokens),
	}
	key, keyErr := f.label(r, fieldKeyID)
	model, modelErr := f.label(r, fieldModel)
	if _, chosen := f.chosen[fieldModel]; !chosen && e.Model != "" {
		model, modelErr = f.checkLabel(fieldModel, fieldModel.String(), e.Model)
	}
	record.KeyID, record.Model = domain.KeyID(key), model
	switch err := cmp.Or(keyErr, modelErr, domain.CheckLabel("serviceTier", string(e.Tier))); {
	case err != nil:
		return record, err
	case model == "" && e.Cost == nil:
		return record, errors.New("the row names no model; export the usage grouped by model, or give one with --model")
	case e.Group == nil && e.ID == "":
		return record, errors.New("the row has no id")
	case roundedID.MatchString(e.ID):
		return record, errRoundedID(e.ID)
	case e.Usage != nil:
		if err := record.useObject(e.Format, string(e.Usage)); err != nil {
			return record, err
		}
	}
	record.ID = f.layout.Name + "-" + e.ID
	if len(e.ID) > maxOwnID || domain.CheckLabel("", e.ID) != nil {
		record.ID = fmt.Sprintf("%s-%.16x", f.layout.Name, sha256.Sum256([]byte(e.ID)))
	}
	return record, cmp.Or(checkTokens(record.Tokens), record.check())
}
