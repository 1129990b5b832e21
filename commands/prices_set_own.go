package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

// SetOwnPrices sets some of the operator's own prices and aliases, and removes those that are nil, all at
// once or not at all. No past cost changes.
func (l *Ledger) SetOwnPrices(ctx context.Context, by domain.Actor, changes map[string]*price.OwnPrice) error {
	return l.catalog.Prices.Update(ctx, by, func(list price.List, _ time.Time) ([]domain.Event, error) {
		return list.SetOwn(changes)
	})
}
