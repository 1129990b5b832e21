package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// UnpricedUsage finds usage that was recorded with no price. It only points the way: each record is
// read from the log, and its account decides whether it is still to be charged.
type UnpricedUsage interface {
	// EachUnpriced calls visit with some of one account's usage ids at a time, for the wanted models.
	EachUnpriced(ctx context.Context, wanted func(model string) bool, visit func(account domain.AccountID, usageIDs []string) error) error
}

// ApplyPrices charges, once, the unpriced records that have a price now, and returns how many. After an
// error some may have been charged, and calling it again is safe.
func (l *Ledger) ApplyPrices(ctx context.Context, by domain.Actor, unpriced UnpricedUsage) (priced int, err error) {
	offer, err := l.catalog.Offer(ctx)
	if err != nil {
		return 0, err
	}
	prices := offer.Prices
	hasPrice := func(model string) bool { return len(prices.Price(model)) > 0 || offer.Upstreams.Priced(prices, model) }
	err = unpriced.EachUnpriced(ctx, hasPrice, func(accountID domain.AccountID, usageIDs []string) error {
		charged := make([]bool, len(usageIDs))
		err := l.onRecords(ctx, by, accountID, usageIDs, func(t *runner.Turn, i int, record pastUsage) (err error) {
			var event domain.Event
			if record.recorded != nil && record.priced == nil && record.voided == nil {
				command := account.PriceUsage{UsageID: usageIDs[i], Usage: record.recorded, Prices: &prices}
				event, _, err = t.Once(history.Idempotency{Key: pricedScope + usageIDs[i]}, command)
			}
			charged[i] = event != nil
			// A record whose cost is past the largest amount stays unpriced, and does not hold up the others.
			if domain.KindOf(err) == domain.Invalid {
				return nil
			}
			return err
		})
		for _, done := range charged {
			if done && err == nil {
				priced++
			}
		}
		return err
	})
	return priced, err
}
