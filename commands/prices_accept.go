package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

// AcceptPrices puts into effect the fetched prices that wait for some models, and returns how many did.
func (l *Ledger) AcceptPrices(ctx context.Context, by domain.Actor, models []string) (accepted int, err error) {
	err = l.catalog.Prices.Update(ctx, by, func(list price.List, _ time.Time) (events []domain.Event, err error) {
		events, accepted, err = list.Accept(models)
		return events, err
	})
	return accepted, err
}
