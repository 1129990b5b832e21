package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/formats/usageformat"
)

// maxUsageBytes is far more than any provider's usage object, and keeps a record well inside a request.
const maxUsageBytes = 64 << 10

// roundedID is what a spreadsheet makes of a long number.
var roundedID = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// Record is one call's usage. It encodes as a record of POST /v1/usage.
type Record struct {
	Line   int                `json:"-"`
	ID     string             `json:"id"`
	KeyID  domain.KeyID       `json:"keyId"`
	Model  string             `json:"model,omitzero"`
	At     *time.Time         `json:"at,omitzero"`
	Tier   domain.ServiceTier `json:"serviceTier,omitzero"`
	Cost   *domain.Money      `json:"cost,omitzero"`
	Tokens domain.Tokens      `json:"-"`
	// Usage is the file's own object, in its Format, or else Tokens in the native one.
	Format string         `json:"format,omitzero"`
	Usage  jsontext.Value `json:"usage"`
}

// read makes a row into a record. The time comes first, so that it is there even if the rest is wrong.
func (f *File) read(ctx context.Context, r *row) (record Record, err error) {
	if r.problem != nil {
		return record, r.problem
	}
	if r.columns.has(fieldAt) {
		at, err := f.time(ctx, r.cells[fieldAt])
		if err != nil {
			return record, r.wrong(fieldAt, err)
		}
		record.At = &at
	}
	var labels [fieldCount]string
	for _, field := range [...]field{fieldID, fieldKeyID, fieldModel, fieldTier} {
		if labels[field], err = f.label(r, field); err != nil {
			return record, err
		}
	}
	record.Line, record.ID, record.KeyID, record.Model = r.line, labels[fieldID], domain.KeyID(labels[fieldKeyID]), labels[fieldModel]
	record.Tier = domain.ServiceTier(strings.ToLower(labels[fieldTier]))
	if r.cells[fieldCost] != "" {
		if record.Cost, err = f.cost(ctx, r.cells[fieldCost]); err != nil {
			return record, r.wrong(fieldCost, err)
		}
	}
	switch counted := cmp.Or(r.cells[fieldInput:fieldCacheRead+1]...) != ""; {
	case counted && r.cells[fieldUsage] != "":
		err = errors.New("there are both token counts and a usage object; leave the object out with --column usage=")
	case r.cells[fieldUsage] != "":
		err = record.useObject(cmp.Or(r.cells[fieldFormat], f.options.UsageFormat), r.cells[fieldUsage])
	case !counted && record.Cost == nil:
		err = errors.New("the row has no token count and no cost; write 0 if it used nothing")
	default:
		record.Tokens, err = f.tokens(ctx, r)
		record.Usage = nativeUsage(record.Tokens)
	}
	record.Tier = record.Tier.Canonical()
	return record, cmp.Or(err, record.check())
}

func (r Record) check() error {
	switch {
	case r.KeyID == "":
		return errors.New("keyId is empty; --key-id fills only a column that is absent")
	case r.Model == "" && r.Cost == nil:
		return errors.New("model is empty; --model fills only a column that is absent")
	case strings.Contains(r.ID, "E+") && roundedID.MatchString(r.ID):
		return fmt.Errorf("id %s is a long number that a spreadsheet has rounded; export the column again as text", quote(r.ID))
	}
	return domain.CheckUsageCharge(r.Tier, r.Cost)
}

func (r *Record) useObject(format, object string) error {
	if len(object) > maxUsageBytes {
		return fmt.Errorf("usage must be at most %d KiB", maxUsageBytes>>10)
	}
	r.Format, r.Usage = format, jsontext.Value(object)
	// The server applies its limits on JSON to a whole batch, which one such record would fail.
	if err := strictjson.Check([]byte(`{"records":[{"usage":` + object + `}]}`)); err != nil {
		return err
	}
	used, err := usageformat.Read(format, r.Usage)
	if err != nil && format == "" {
		return fmt.Errorf("%w; if this is a provider's object, name its format with --usage-format", err)
	}
	r.Tokens, r.Tier = used.Tokens, cmp.Or(r.Tier, used.Tier)
	for _, count := range [...]int64{r.Tokens.Input, r.Tokens.Output, r.Tokens.CacheWrite, r.Tokens.CacheWriteHour, r.Tokens.CacheRead} {
		err = cmp.Or(err, domain.CheckTokens("each count in usage", count))
	}
	return err
}

func nativeUsage(t domain.Tokens) jsontext.Value {
	object, _ := json.Marshal(struct { // Numbers always encode.
		Input       int64 `json:"inputTokens"`
		Output      int64 `json:"outputTokens,omitzero"`
		CacheCreate int64 `json:"cacheCreateTokens,omitzero"`
		CacheRead   int64 `json:"cacheReadTokens,omitzero"`
	}{t.Input, t.Output, t.CacheWrite, t.CacheRead})
	return object
}

func (f *File) tokens(ctx context.Context, r *row) (tokens domain.Tokens, err error) {
	for i, count := range [...]*int64{&tokens.Input, &tokens.Output, &tokens.CacheWrite, &tokens.CacheRead} {
		if *count, err = f.count(ctx, r.cells[countFields[i]]); err != nil {
			return tokens, r.wrong(countFields[i], err)
		}
	}
	return tokens, nil
}

// label returns a field that is text, with its accents composed as most systems but macOS keep them.
func (f *File) label(r *row, field field) (string, error) {
	text := r.cells[field]
	switch {
	case !r.columns.has(field):
		text = f.fill(field)
	case f.text.Doubt != nil && strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }):
		return "", fmt.Errorf("%s cannot be read for certain: %w", field, f.text.Doubt)
	case strings.Contains(text, "\ufffd"):
		return "", r.wrong(field, errors.New("has bytes that are not text in the file's encoding; type it again, or correct --encoding"))
	}
	text = norm.NFC.String(text)
	return text, domain.CheckLabel(field.String(), text)
}

func (f *File) fill(field field) string {
	switch field {
	case fieldKeyID:
		return clean(f.options.KeyID)
	case fieldModel:
		return clean(f.options.Model)
	default:
		return ""
	}
}

// wrong names a cell by its header and its value. The problem reads on from them.
func (r *row) wrong(field field, problem error) error {
	if refusal, ok := errors.AsType[*domain.Error](problem); ok {
		problem = errors.New(refusal.Problem)
	}
	name := strings.Trim(quote(r.columns.header(field)), `"`)
	if r.cells[field] != "" {
		name += " " + quote(r.cells[field])
	}
	return fmt.Errorf("%s %w", name, problem)
}
