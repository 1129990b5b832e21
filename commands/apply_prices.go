package commands

import (
	"context"
	"slices"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/store/history"
)

const (
	// pricedScope comes before a usage id in the idempotency key of its late charge.
	pricedScope = "priced:"
	// pricedPerJob keeps a job's events in one append. Each holds the id twice, the model and the actor.
	pricedPerJob = history.MaxCommandBytes / (usageEventBytes + 4*4*domain.MaxName)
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
	prices, err := l.catalog.Prices.Current(ctx)
	if err != nil {
		return 0, err
	}
	hasPrice := func(model string) bool { return len(prices.Price(model)) > 0 }
	err = unpriced.EachUnpriced(ctx, hasPrice, func(account domain.AccountID, usageIDs []string) error {
		for part := range slices.Chunk(usageIDs, pricedPerJob) {
			count, err := l.priceUsage(ctx, by, account, part, prices)
			if err != nil {
				return err
			}
			priced += count
		}
		return nil
	})
	return priced, err
}

func (l *Ledger) priceUsage(ctx context.Context, by domain.Actor, account domain.AccountID, usageIDs []string, prices domain.PriceList) (priced int, err error) {
	recall := make([]string, 0, 2*len(usageIDs))
	for _, id := range usageIDs {
		recall = append(recall, history.UsageScope+id, pricedScope+id)
	}
	err = l.onAccount(ctx, by, account, func(t *runner.Turn) error {
		priced = 0
		for _, id := range usageIDs {
			usage, recorded := t.Filed(history.UsageScope + id).(*domain.UsageRecorded)
			if !recorded || t.Filed(pricedScope+id) != nil {
				continue
			}
			command := domain.PriceUsage{UsageID: id, Usage: usage, Price: prices.Price(usage.Model)}
			// A record whose cost is past the largest amount stays unpriced, and does not hold up the others.
			if event, err := t.DoOnce(history.Idempotency{Key: pricedScope + id}, command); event != nil {
				priced++
			} else if err != nil && domain.KindOf(err) != domain.Invalid {
				return err
			}
		}
		return nil
	}, recall...)
	return priced, err
}
