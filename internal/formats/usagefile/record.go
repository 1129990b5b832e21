package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/formats/usageformat"
)

// maxUsageBytes is far more than any provider's usage object, and keeps a record well inside a request.
const maxUsageBytes = 64 << 10

// roundedID is what a spreadsheet makes of a long number.
var roundedID = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// Record is the usage of one call, or the sum of several. It encodes as a record of POST /v1/usage.
type Record struct {
	Line int `json:"-"`
	// Revisable is whether a later download can have the same id with larger figures.
	Revisable bool `json:"-"`
	// Alias is the same row under the id that another download gives it. Only one of the two may be sent.
	Alias *Record `json:"-"`

	ID       string            `json:"id"`
	KeyID    domain.KeyID      `json:"keyId"`
	Model    string            `json:"model,omitzero"`
	At       *time.Time        `json:"at,omitzero"`
	Tier     price.ServiceTier `json:"serviceTier,omitzero"`
	Cost     *domain.Money     `json:"cost,omitzero"`
	ListCost *domain.Money     `json:"listCost,omitzero"`
	// Requests is 0 for one call.
	Requests      int64        `json:"requests,omitzero"`
	ContextTokens int64        `json:"contextTokens,omitzero"`
	Searches      int64        `json:"searches,omitzero"`
	Tokens        price.Tokens `json:"-"`
	// Usage is the file's own object, in its Format, or else Tokens in the native one.
	Format string         `json:"format,omitzero"`
	Usage  jsontext.Value `json:"usage"`

	// object is what stands for the file's own object in a derived id.
	object     *objectIdentity
	surcharges surcharges
}

// read makes a row into a record. The time comes first, so that it is there even if the rest is wrong.
func (f *File) read(ctx context.Context, r *row) (record Record, err error) {
	if r.problem != nil {
		return record, r.problem
	}
	if r.columns.lacks != nil {
		return record, r.columns.lacks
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
	record.Tier = readTier(labels[fieldTier])
	if err = f.readCharge(ctx, r, &record); err != nil {
		return record, err
	}
	switch counted := cmp.Or(r.cells[fieldInput:fieldCacheRead+1]...) != ""; {
	case counted && r.cells[fieldUsage] != "":
		err = errors.New("there are both token counts and a usage object; leave the object out with --column usage=")
	case r.cells[fieldUsage] != "":
		if err = record.useObject(cmp.Or(r.cells[fieldFormat], f.options.UsageFormat), r.cells[fieldUsage]); err == nil {
			record.object = identify(record.Format, record.Usage)
			record.Tier = cmp.Or(record.Tier, record.object.tier)
		}
	case !counted && record.Cost == nil && record.ListCost == nil:
		err = errors.New("the row has no token count and no cost; write 0 if it used nothing")
	default:
		record.Tokens, err = f.tokens(ctx, r)
		record.Usage = nativeUsage(record.Tokens)
	}
	record.Tier = tierInID(record.Tier)
	return record, cmp.Or(err, record.addSurcharges(r), record.check())
}

func (r Record) check() error {
	switch {
	case r.KeyID == "":
		return errors.New("keyId is empty; --key-id fills only a column that is absent")
	case r.Model == "" && r.Cost == nil:
		return errors.New("model is empty; --model fills only a column that is absent")
	case r.Cost != nil && r.ListCost != nil:
		return errors.New("there are both a cost and a listCost; leave the first out with --column cost=")
	case strings.Contains(r.ID, "E+") && roundedID.MatchString(r.ID):
		return errRoundedID(r.ID)
	}
	return account.CheckUsageCharge(r.Tier.Canonical(), cmp.Or(r.Cost, r.ListCost))
}

func errRoundedID(id string) error {
	return fmt.Errorf("id %s is a long number that a spreadsheet has rounded; export the column again as text", quote(id))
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
	r.Tokens = used.Tokens
	return cmp.Or(err, checkTokens(r.Tokens))
}
