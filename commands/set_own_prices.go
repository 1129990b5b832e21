package commands

import (
	"context"
	"time"

	"keyledger/domain"
)

// SetOwnPrices sets some of the operator's own prices and aliases, and removes those that are nil, all at
// once or not at all. No past cost changes.
func (l *Ledger) SetOwnPrices(ctx context.Context, by domain.Actor, changes map[string]*domain.OwnPrice) error {
	return l.catalog.Prices.Update(ctx, by, func(list domain.PriceList, _ time.Time) ([]domain.Event, error) {
		return list.SetOwn(changes)
	})
}
