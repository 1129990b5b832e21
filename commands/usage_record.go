package commands

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/store/history"
)

const maxAccountsAtOnce = 64

var errUsageIDReused = &domain.Error{
	Kind: domain.Conflict, Code: domain.ErrIdempotencyReused.Code,
	Field: "id", Problem: "was already used, in this account, for other content",
}

// Usage is one call's usage, for the key with this Bearer or KeyID.
type Usage struct {
	ID     string
	Bearer string
	KeyID  domain.KeyID
	Model  string
	Tier   price.ServiceTier
	Tokens price.Tokens
	// At is now if nil.
	At     *time.Time
	HoldID domain.HoldID
	// Cost is charged as it is. ListCost replaces what the price list would charge.
	Cost     *domain.Money
	ListCost *domain.Money
	// Requests is the number of calls that the record adds up. Zero means one.
	Requests int64
	Details  price.Details
	// Warnings are the reporter's doubts about the record. They are kept with it, and a repeat need not match them.
	Warnings []string
	// BasicReading, if set, returns the record as read from only the basic counts of its provider's object.
	// Its id may have been recorded from that reading, and it is then a duplicate.
	BasicReading func() (Usage, error)
}

// UsageResult is what became of one record.
type UsageResult struct {
	// Rejected is why the record does not count, if it does not.
	Rejected  error
	Duplicate bool
	// Cost is nil if the model had no price.
	Cost *domain.Money
	// PricedAs is the price list's name that was used, if any was.
	PricedAs string
	Warnings []string
}

// report is one record on its way through its account's queue.
type report struct {
	Usage
	once   history.Idempotency
	result *UsageResult
}

// RecordUsage records each record once, and returns their results in order. A bad record does not stop
// the others. After an error some may have been recorded, and sending them all again is safe.
func (l *Ledger) RecordUsage(ctx context.Context, by domain.Actor, records []Usage) ([]UsageResult, error) {
	results := make([]UsageResult, len(records))
	byAccount, err := l.sortUsage(ctx, records, results)
	if err != nil {
		return nil, err
	}
	prices, err := l.catalog.Prices.Current(ctx)
	if err != nil {
		return nil, err
	}
	calendar, err := l.catalog.Calendar(ctx)
	if err != nil {
		return nil, err
	}
	// One account that fails does not call off the others.
	var group errgroup.Group
	group.SetLimit(maxAccountsAtOnce)
	for account, reports := range byAccount {
		group.Go(func() error {
			for len(reports) > 0 {
				done, err := l.recordSome(ctx, by, account, reports[:min(len(reports), domain.MaxBatch)], &prices, calendar)
				if err != nil {
					return err
				}
				reports = reports[done:]
			}
			return nil
		})
	}
	return results, group.Wait()
}

// sortUsage finds each record's account, and rejects those that have none.
func (l *Ledger) sortUsage(ctx context.Context, records []Usage, results []UsageResult) (map[domain.AccountID][]report, error) {
	byAccount := map[domain.AccountID][]report{}
	for i, record := range records {
		err := cmp.Or(domain.CheckName("id", record.ID), domain.CheckLabel("model", record.Model))
		if err == nil {
			record.KeyID, err = l.keyOfUsage(ctx, record)
		}
		switch {
		case err == nil:
			record.Tier = record.Tier.Canonical()
			account := record.KeyID.Account()
			byAccount[account] = append(byAccount[account], report{record, l.usageOnce(&record), &results[i]})
		case domain.KindOf(err) == domain.Failed:
			return nil, err
		default:
			results[i].Rejected = err
		}
	}
	return byAccount, nil
}

func (l *Ledger) keyOfUsage(ctx context.Context, record Usage) (domain.KeyID, error) {
	switch {
	case (record.Bearer == "") == (record.KeyID == ""):
		return "", domain.InvalidField("key", "or keyId is required, and not both")
	case record.Bearer != "":
		_, id, err := l.findBearer(ctx, record.Bearer)
		return id, err
	case !record.KeyID.Account().Valid():
		return "", domain.ErrKeyNotFound
	}
	return record.KeyID, nil
}

// recordSome records as many reports as fit in one append, and returns how many that was.
func (l *Ledger) recordSome(ctx context.Context, by domain.Actor, accountID domain.AccountID, reports []report, prices *price.List, calendar domain.Calendar) (done int, err error) {
	recall, keys := make([]string, len(reports)), make([]domain.KeyID, len(reports))
	for i := range reports {
		recall[i], keys[i] = reports[i].once.Key, reports[i].KeyID
	}
	err = l.runner.Do(ctx, runner.Job{Account: accountID, Actor: by, Lane: history.UsageScope, Recall: recall, Decide: func(t *runner.Turn) error {
		t.LookUpKeys(keys)
		room := roomFor(t)
		for done = 0; done < len(reports) && room.fits(len(reports[done].Details.Passes)+len(reports[done].Warnings) > 0); done++ {
			r := &reports[done]
			command := account.RecordUsage{
				KeyID: r.KeyID, Model: r.Model, Tier: r.Tier, Tokens: r.Tokens, At: t.Now, HoldID: r.HoldID, Cost: r.Cost,
				Prices: prices, ListCost: r.ListCost, Requests: r.Requests, Details: r.Details, Warnings: r.Warnings,
			}
			if r.At != nil {
				command.At = calendar.At(*r.At)
			}
			*r.result = r.outcome(l.recordOnce(t, r, command))
		}
		return nil
	}})
	return done, err
}

func (u *Usage) outcome(event domain.Event, duplicate bool, err error) UsageResult {
	switch {
	case errors.Is(err, domain.ErrIdempotencyReused):
		return UsageResult{Rejected: errUsageIDReused}
	case errors.Is(err, domain.ErrAccountNotFound):
		return UsageResult{Rejected: domain.ErrKeyNotFound}
	case err != nil:
		return UsageResult{Rejected: err}
	}
	recorded := event.(*account.UsageRecorded)
	result := UsageResult{Duplicate: duplicate, Cost: recorded.Charged(), Warnings: recorded.Warnings}
	if recorded.Cost != nil && u.Cost == nil && u.ListCost == nil {
		result.PricedAs = cmp.Or(recorded.PricedAs, recorded.Model)
	}
	return result
}
