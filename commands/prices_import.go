package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

// ImportPrices merges entries into the list, all at once or not at all. One with an empty price clears its
// model's. No past cost changes.
func (l *Ledger) ImportPrices(ctx context.Context, by domain.Actor, entries map[string]price.Entry) error {
	return l.catalog.Prices.Update(ctx, by, func(list price.List, now time.Time) ([]domain.Event, error) {
		return list.Import(entries, now)
	})
}
