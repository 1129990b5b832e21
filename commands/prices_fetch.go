package commands

import (
	"context"
	"slices"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/settings"
)

// TakeFetchedPrices imports a list from a source, but for the entries that must wait for the operator.
func (l *Ledger) TakeFetchedPrices(
	ctx context.Context, by domain.Actor, source string, entries map[string]price.Entry,
) error {
	upstreams, err := l.catalog.Upstreams.Current(ctx)
	if err != nil {
		return err
	}
	return l.catalog.Prices.Update(ctx, by, func(list price.List, now time.Time) ([]domain.Event, error) {
		return list.Fetched(source, entries, upstreams.PricePrefixes(), now)
	})
}

// NoteFailedFetch records why a source gave no list.
func (l *Ledger) NoteFailedFetch(ctx context.Context, by domain.Actor, source, cause string) error {
	return l.catalog.Prices.Update(ctx, by, func(list price.List, _ time.Time) ([]domain.Event, error) {
		return list.FetchFailed(source, cause), nil
	})
}

// NoteFetchingOff records that lists are no longer fetched, if they were.
func (l *Ledger) NoteFetchingOff(ctx context.Context, by domain.Actor) error {
	return l.notePrices(ctx, by, func(list price.List, _ time.Time) []domain.Event { return list.FetchingOff() })
}

// FlagStalePrices tells the webhooks of prices that have grown old. That is told only once, so it waits
// until there is a webhook to hear it.
func (l *Ledger) FlagStalePrices(ctx context.Context, by domain.Actor) error {
	hooks, err := l.catalog.Webhooks.Current(ctx)
	wants := func(hook settings.Webhook) bool { return hook.Wants(settings.PricesMessage) }
	if err != nil || !slices.ContainsFunc(hooks, wants) {
		return err
	}
	return l.notePrices(ctx, by, price.List.FlagIfStale)
}

// notePrices is for a routine look that seldom finds anything, and should then cost only a read.
func (l *Ledger) notePrices(
	ctx context.Context, by domain.Actor, decide func(price.List, time.Time) []domain.Event,
) error {
	list, err := l.catalog.Prices.Current(ctx)
	if err != nil {
		return err
	}
	now, err := l.catalog.Now(ctx)
	if err != nil || len(decide(list, now.Time)) == 0 {
		return err
	}
	return l.catalog.Prices.Update(ctx, by, func(list price.List, now time.Time) ([]domain.Event, error) {
		return decide(list, now), nil
	})
}
