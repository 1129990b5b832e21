package commands

import (
	"errors"
	"fmt"
	"strconv"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/store/history"
)

func (l *Ledger) usageOnce(u *Usage) history.Idempotency {
	return history.Idempotency{Key: history.UsageScope + u.ID, Input: l.vault.Digest("usage", u.content()...)}
}

// recordOnce records a report, unless it has come before under either reading of it.
func (l *Ledger) recordOnce(t *runner.Turn, r *report, command account.RecordUsage) (domain.Event, bool, error) {
	event, repeat, err := t.Once(r.once, command)
	if !errors.Is(err, domain.ErrIdempotencyReused) || r.BasicReading == nil {
		return event, repeat, err
	}
	basic, unreadable := r.BasicReading()
	if unreadable != nil {
		return nil, repeat, err
	}
	basic.KeyID, basic.Tier = r.KeyID, basic.Tier.Canonical()
	return t.Once(l.usageOnce(&basic), command)
}

// content is the input that a repeat must match, before defaults. Its spelling is part of the stored format.
func (u *Usage) content() []string {
	var at, cost string
	if u.At != nil {
		at = strconv.FormatInt(u.At.UnixMicro(), 10)
	}
	if u.Cost != nil {
		cost = u.Cost.String()
	}
	return u.appendExtras([]string{string(u.KeyID), u.Model, string(u.Tier), spellTokens(u.Tokens), at, string(u.HoldID), cost})
}

// appendExtras adds nothing for a record that has none, whose hash thus stays what it has always been. How
// the counts divide, into media and passes, is left out for the same reason.
func (u *Usage) appendExtras(parts []string) []string {
	d := &u.Details
	if u.ListCost != nil {
		parts = append(parts, "listCost "+u.ListCost.String())
	}
	if u.Requests > 1 {
		parts = append(parts, fmt.Sprint("requests ", u.Requests))
	}
	if d.Context != nil {
		parts = append(parts, fmt.Sprint("context ", *d.Context))
	}
	if d.Searches != 0 {
		parts = append(parts, fmt.Sprint("searches ", d.Searches))
	}
	if d.SearchSize != price.SearchMedium {
		parts = append(parts, "searchSize "+string(d.SearchSize))
	}
	if d.Fast {
		parts = append(parts, "fast")
	}
	if d.Region != "" {
		parts = append(parts, "region "+d.Region)
	}
	for _, pass := range d.Passes {
		if pass.Model != "" {
			parts = append(parts, "model "+spellTokens(pass.Tokens)+pass.Model)
		}
	}
	return parts
}

func spellTokens(t price.Tokens) string {
	counts := make([]byte, 0, 64)
	for _, count := range [...]int64{t.Input, t.Output, t.CacheWrite, t.CacheWriteHour, t.CacheRead} {
		counts = append(strconv.AppendInt(counts, count, 10), ' ')
	}
	return string(counts)
}
