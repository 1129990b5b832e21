package usagefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
)

// The values of [Options.Cache].
const cacheInside, cacheApart = "inside", "apart"

// readCharge reads what decides a row's cost, apart from its model and its tokens.
func (f *File) readCharge(ctx context.Context, r *row, record *Record) (err error) {
	for i, amount := range [...]**domain.Money{&record.Cost, &record.ListCost} {
		if field := fieldCost + field(i); r.cells[field] != "" {
			if *amount, err = f.dollars(ctx, r.cells[field]); errors.Is(err, errNotDollars) {
				return r.wrong(field, fmt.Errorf("%w; --column %s= leaves the column out", err, field))
			} else if err != nil {
				return r.wrong(field, err)
			}
		}
	}
	requests, err := f.count(ctx, r.cells[fieldRequests])
	record.Requests = several(requests)
	if err != nil {
		return r.wrong(fieldRequests, err)
	}
	if record.ContextTokens, err = f.count(ctx, r.cells[fieldContext]); err != nil {
		return r.wrong(fieldContext, err)
	}
	if record.Searches, err = f.count(ctx, r.cells[fieldSearches]); err != nil {
		return r.wrong(fieldSearches, err)
	}
	batch, err := readFlag(r.cells[fieldBatch])
	if err != nil {
		return r.wrong(fieldBatch, err)
	}
	if batch {
		record.Tier = price.TierBatch
	}
	return nil
}

// several returns a number of requests as a record has it.
func several(requests int64) int64 {
	if requests > 1 {
		return requests
	}
	return 0
}

// counts reads a row's counts as they are written.
func (f *File) counts(ctx context.Context, r *row) (tokens price.Tokens, err error) {
	for i, count := range [...]*int64{&tokens.Input, &tokens.Output, &tokens.CacheWrite, &tokens.CacheRead} {
		if *count, err = f.count(ctx, r.cells[countFields[i]]); err != nil {
			return tokens, r.wrong(countFields[i], err)
		}
	}
	return tokens, nil
}

// tokens reads a row's counts into classes that do not overlap.
func (f *File) tokens(ctx context.Context, r *row) (price.Tokens, error) {
	tokens, err := f.counts(ctx, r)
	if err != nil {
		return tokens, err
	}
	reasoning, err := f.count(ctx, r.cells[fieldReasoning])
	tokens.Output += reasoning
	if err != nil {
		return tokens, r.wrong(fieldReasoning, err)
	}
	if cached := tokens.CacheWrite + tokens.CacheRead; f.options.Cache == cacheInside {
		if tokens.Input -= cached; tokens.Input < 0 {
			return tokens, fmt.Errorf("the input is less than the %d cached tokens, so it cannot include them; check --cache", cached)
		}
	}
	return tokens, checkTokens(tokens)
}

func checkTokens(t price.Tokens) (err error) {
	for _, count := range [...]int64{t.Input, t.Output, t.CacheWrite, t.CacheWriteHour, t.CacheRead} {
		err = cmp.Or(err, price.CheckTokens("each count in usage", count))
	}
	return err
}

func nativeUsage(t price.Tokens) jsontext.Value {
	object, _ := json.Marshal(struct { // Numbers always encode.
		Input       int64 `json:"inputTokens"`
		Output      int64 `json:"outputTokens,omitzero"`
		CacheCreate int64 `json:"cacheCreateTokens,omitzero"`
		CacheRead   int64 `json:"cacheReadTokens,omitzero"`
	}{t.Input, t.Output, t.CacheWrite, t.CacheRead})
	return object
}
