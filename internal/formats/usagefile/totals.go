package usagefile

import (
	"cmp"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

// Totals sums a file's records.
type Totals struct {
	Records           int64      `json:"records"`
	InputTokens       int64      `json:"inputTokens"`
	OutputTokens      int64      `json:"outputTokens"`
	CacheCreateTokens int64      `json:"cacheCreateTokens"`
	CacheReadTokens   int64      `json:"cacheReadTokens"`
	First             *time.Time `json:"first"`
	Last              *time.Time `json:"last"`
	// Cost sums the costs that the file gives, and is nil if it gives none.
	Cost *domain.Money `json:"cost,omitzero"`
	// ListCost does the same for providers' own costs.
	ListCost *domain.Money `json:"listCost,omitzero"`
	// Requests counts calls, and is 0 if no record is the sum of several.
	Requests int64 `json:"requests,omitzero"`
}

func (t *Totals) add(r Record) {
	if t.Requests != 0 || r.Requests != 0 {
		t.Requests = cmp.Or(t.Requests, t.Records) + max(r.Requests, 1)
	}
	t.Records++
	t.InputTokens += r.Tokens.Input
	t.OutputTokens += r.Tokens.Output
	t.CacheCreateTokens += r.Tokens.CacheWrite + r.Tokens.CacheWriteHour
	t.CacheReadTokens += r.Tokens.CacheRead
	if r.At != nil && (t.First == nil || r.At.Before(*t.First)) {
		t.First = r.At
	}
	if r.At != nil && (t.Last == nil || r.At.After(*t.Last)) {
		t.Last = r.At
	}
	t.Cost, t.ListCost = plus(t.Cost, r.Cost), plus(t.ListCost, r.ListCost)
}

func plus(sum, amount *domain.Money) *domain.Money {
	if sum == nil || amount == nil {
		return cmp.Or(sum, amount)
	}
	return new(sum.Add(*amount))
}

func (t *Totals) tokens() price.Tokens {
	return price.Tokens{Input: t.InputTokens, Output: t.OutputTokens, CacheWrite: t.CacheCreateTokens, CacheRead: t.CacheReadTokens}
}
