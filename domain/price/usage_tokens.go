package price

import (
	"cmp"

	"keyledger/domain"
)

// MaxTokens bounds one count, far above any real call's, and far below what a day's sum can hold.
const MaxTokens = 100_000_000_000

// Tokens counts a call's tokens by class. The classes do not overlap.
type Tokens struct {
	Input  int64 `json:"input,omitzero"`
	Output int64 `json:"output,omitzero"`
	// CacheWrite is for the five-minute cache, and CacheWriteHour for the one-hour cache.
	CacheWrite     int64 `json:"cacheWrite,omitzero"`
	CacheWriteHour int64 `json:"cacheWriteHour,omitzero"`
	CacheRead      int64 `json:"cacheRead,omitzero"`
}

// Add returns the sum of each class.
func (t Tokens) Add(o Tokens) Tokens {
	return Tokens{t.Input + o.Input, t.Output + o.Output, t.CacheWrite + o.CacheWrite, t.CacheWriteHour + o.CacheWriteHour, t.CacheRead + o.CacheRead}
}

// Sub returns the difference in each class.
func (t Tokens) Sub(o Tokens) Tokens {
	return Tokens{t.Input - o.Input, t.Output - o.Output, t.CacheWrite - o.CacheWrite, t.CacheWriteHour - o.CacheWriteHour, t.CacheRead - o.CacheRead}
}

// Total returns the sum of all classes.
func (t Tokens) Total() int64 { return t.Context() + t.Output }

// Context is what the model had to read, which decides a call's band.
func (t Tokens) Context() int64 { return t.Input + t.CacheWrite + t.CacheWriteHour + t.CacheRead }

// CheckTokens accepts one count of tokens.
func CheckTokens(field string, count int64) error {
	if count < 0 || count > MaxTokens {
		return domain.InvalidField(field, "must be from 0 to %d", int64(MaxTokens))
	}
	return nil
}

// Check accepts each count.
func (t Tokens) Check() error {
	return cmp.Or(CheckTokens("usage.inputTokens", t.Input), CheckTokens("usage.outputTokens", t.Output),
		CheckTokens("usage.cacheCreateTokens", t.CacheWrite), CheckTokens("usage.cacheCreateTokens", t.CacheWriteHour),
		CheckTokens("usage.cacheReadTokens", t.CacheRead))
}
