package projections

import (
	"context"
	"encoding/base64"
	"strings"

	"keyledger/domain"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

var (
	usageModel = model{project: projectUsage, tables: []string{"usage_days", "unpriced_usage"}}
	addUsage   = &sqldb.Bulk{
		Into: "usage_days (key_id, day, model, account_id, requests, input_tokens, output_tokens, cache_create_tokens, cache_read_tokens, cost, unpriced_requests)",
		OnConflict: `ON CONFLICT (key_id, day, model) DO UPDATE SET
			requests = usage_days.requests + excluded.requests,
			input_tokens = usage_days.input_tokens + excluded.input_tokens,
			output_tokens = usage_days.output_tokens + excluded.output_tokens,
			cache_create_tokens = usage_days.cache_create_tokens + excluded.cache_create_tokens,
			cache_read_tokens = usage_days.cache_read_tokens + excluded.cache_read_tokens,
			cost = money_add(usage_days.cost, excluded.cost),
			unpriced_requests = usage_days.unpriced_requests + excluded.unpriced_requests`,
	}
	insertUnpriced = &sqldb.Bulk{Into: "unpriced_usage (model, account_id, usage_id)", OnConflict: "ON CONFLICT DO NOTHING"}
	deleteUnpriced = &sqldb.Change{Table: "unpriced_usage", Where: "model, account_id, usage_id"}
)

// UsageSum adds up usage records.
type UsageSum struct {
	Requests          int64
	InputTokens       int64 `db:"input_tokens"`
	OutputTokens      int64 `db:"output_tokens"`
	CacheCreateTokens int64 `db:"cache_create_tokens"`
	CacheReadTokens   int64 `db:"cache_read_tokens"`
	// Cost leaves out the UnpricedRequests.
	Cost             domain.Money
	UnpricedRequests int64 `db:"unpriced_requests"`
}

// Add returns the sum of both.
func (s UsageSum) Add(other UsageSum) UsageSum {
	return UsageSum{
		s.Requests + other.Requests, s.InputTokens + other.InputTokens, s.OutputTokens + other.OutputTokens,
		s.CacheCreateTokens + other.CacheCreateTokens, s.CacheReadTokens + other.CacheReadTokens,
		s.Cost.Add(other.Cost), s.UnpricedRequests + other.UnpricedRequests,
	}
}

// UsageDay is a key's usage of one model on one day.
type UsageDay struct {
	Day   domain.Day
	Model string
	UsageSum
}

func projectUsage(b *batch) error {
	type rowID struct {
		key   domain.KeyID
		day   domain.Day
		model string
	}
	sums := map[rowID]UsageSum{}
	add := func(id rowID, sum UsageSum) { sums[id] = sums[id].Add(sum) }
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *domain.UsageRecorded:
			t := data.Tokens
			sum := UsageSum{Requests: 1, InputTokens: t.Input, OutputTokens: t.Output, CacheCreateTokens: t.CacheWrite + t.CacheWriteHour, CacheReadTokens: t.CacheRead}
			if data.Cost != nil {
				sum.Cost = *data.Cost
			} else {
				sum.UnpricedRequests = 1
				b.insert(insertUnpriced, data.Model, e.Account, strings.TrimPrefix(e.Idempotency.Key, history.UsageScope))
			}
			add(rowID{data.KeyID, data.Day, data.Model}, sum)
		case *domain.UsagePriced:
			add(rowID{data.KeyID, data.Day, data.Model}, UsageSum{Cost: data.Cost, UnpricedRequests: -1})
			b.change(deleteUnpriced, data.Model, e.Account, data.UsageID)
		}
	}
	for id, s := range sums {
		b.insert(addUsage, id.key, id.day, id.model, id.key.Account(), s.Requests, s.InputTokens, s.OutputTokens,
			s.CacheCreateTokens, s.CacheReadTokens, s.Cost.String(), s.UnpricedRequests)
	}
	return nil
}

const selectUsage = `SELECT day, model, requests, input_tokens, output_tokens, cache_create_tokens, cache_read_tokens, cost, unpriced_requests FROM usage_days`

// KeyUsage lists a key's usage by day and model, from one day to another inclusive; an empty day leaves
// that end open. A deleted key's usage can still be read, since it may still have to be billed.
func (m *Models) KeyUsage(ctx context.Context, id domain.KeyID, from, to domain.Day, paging Paging) (page Page[UsageDay], err error) {
	cursor, err := base64.RawURLEncoding.DecodeString(paging.After)
	afterDay, afterModel, _ := strings.Cut(string(cursor), " ")
	if err != nil || (paging.After != "" && !domain.Day(afterDay).Valid()) || domain.CheckLabel("after", afterModel) != nil {
		return page, errBadCursor
	}
	var rows []UsageDay
	err = m.read(ctx, func(r reader) error {
		if known, err := r.Get(new(int), `SELECT 1 FROM keys WHERE id = ?`, id); err != nil {
			return err
		} else if !known {
			return domain.ErrKeyNotFound
		}
		var c conditions
		c.add("key_id = ? AND (day, model) > (?, ?)", id, afterDay, afterModel)
		c.addIf("day >= ?", string(from))
		c.addIf("day <= ?", string(to))
		return r.Select(&rows, selectUsage+c.where()+` ORDER BY day, model LIMIT ?`, append(c.args, paging.Limit+1)...)
	})
	if err != nil {
		return page, err
	}
	return pageOf(rows, paging.Limit, func(row UsageDay) string {
		return base64.RawURLEncoding.EncodeToString([]byte(string(row.Day) + " " + row.Model))
	}, func(row UsageDay) (UsageDay, error) { return row, nil })
}
