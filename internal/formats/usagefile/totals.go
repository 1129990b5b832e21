package usagefile

import (
	"time"

	"keyledger/domain"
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
}

func (t *Totals) add(r Record) {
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
	if r.Cost != nil {
		if t.Cost == nil {
			t.Cost = &domain.Money{}
		}
		*t.Cost = t.Cost.Add(*r.Cost)
	}
}

func (t *Totals) tokens() domain.Tokens {
	return domain.Tokens{Input: t.InputTokens, Output: t.OutputTokens, CacheWrite: t.CacheCreateTokens, CacheRead: t.CacheReadTokens}
}
