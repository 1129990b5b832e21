package commands

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/store/history"
)

const (
	// usageEventBytes is more than a usage event takes, apart from its id, model and actor.
	usageEventBytes   = 850
	maxAccountsAtOnce = 64
)

// Usage is one call's usage, for the key with this Bearer or KeyID.
type Usage struct {
	ID     string
	Bearer string
	KeyID  domain.KeyID
	Model  string
	Tier   domain.ServiceTier
	Tokens domain.Tokens
	// At is now if nil.
	At     *time.Time
	HoldID domain.HoldID
	Cost   *domain.Money
}

// UsageResult is what became of one record.
type UsageResult struct {
	// Rejected is why the record does not count, if it does not.
	Rejected  error
	Duplicate bool
	// Cost is nil if the model had no price.
	Cost *domain.Money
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
		group.Go(func() (err error) {
			for len(reports) > 0 && err == nil {
				part := reports[:fitInOneAppend(reports, by)]
				err, reports = l.runner.Do(ctx, usageJob(by, account, part, prices, calendar)), reports[len(part):]
			}
			return err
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
			once := history.Idempotency{Key: history.UsageScope + record.ID, Input: l.vault.Digest("usage", record.content()...)}
			account := record.KeyID.Account()
			byAccount[account] = append(byAccount[account], report{record, once, &results[i]})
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

// content is the input that a repeat must match, before defaults. Its spelling is part of the stored format.
func (u Usage) content() []string {
	var at, cost string
	if u.At != nil {
		at = strconv.FormatInt(u.At.UnixMicro(), 10)
	}
	if u.Cost != nil {
		cost = u.Cost.String()
	}
	counts := make([]byte, 0, 64)
	for _, count := range [...]int64{u.Tokens.Input, u.Tokens.Output, u.Tokens.CacheWrite, u.Tokens.CacheWriteHour, u.Tokens.CacheRead} {
		counts = append(strconv.AppendInt(counts, count, 10), ' ')
	}
	return []string{string(u.KeyID), u.Model, string(u.Tier), string(counts), at, string(u.HoldID), cost}
}

func fitInOneAppend(reports []report, by domain.Actor) int {
	size := 0
	for i, r := range reports {
		// JSON's escapes at most double text that has no control characters.
		if size += usageEventBytes + 2*(len(r.ID)+len(r.Model)+len(by)); size > history.MaxCommandBytes {
			return i
		}
	}
	return len(reports)
}

func usageJob(by domain.Actor, account domain.AccountID, reports []report, prices domain.PriceList, calendar domain.Calendar) runner.Job {
	recall, keys := make([]string, len(reports)), make([]domain.KeyID, len(reports))
	for i, r := range reports {
		recall[i], keys[i] = r.once.Key, r.KeyID
	}
	return runner.Job{Account: account, Actor: by, Lane: history.UsageScope, Recall: recall, Decide: func(t *runner.Turn) error {
		t.LookUpKeys(keys)
		for i := range reports {
			r := &reports[i]
			command := domain.RecordUsage{
				KeyID: r.KeyID, Model: r.Model, Tier: r.Tier, Tokens: r.Tokens, At: t.Now, HoldID: r.HoldID, Cost: r.Cost, Price: prices.Price(r.Model),
			}
			if r.At != nil {
				command.At = calendar.At(*r.At)
			}
			*r.result = record(t, r.once, command)
		}
		return nil
	}}
}

func record(t *runner.Turn, once history.Idempotency, command domain.RecordUsage) UsageResult {
	event, err := t.Earlier(once)
	duplicate := event != nil
	if err == nil && !duplicate {
		event, err = t.DoOnce(once, command)
	}
	switch {
	case errors.Is(err, domain.ErrIdempotencyReused):
		return UsageResult{Rejected: domain.InvalidField("id", "was already used, in this account, for other content")}
	case errors.Is(err, domain.ErrAccountNotFound):
		return UsageResult{Rejected: domain.ErrKeyNotFound}
	case err != nil:
		return UsageResult{Rejected: err}
	}
	return UsageResult{Duplicate: duplicate, Cost: event.(*domain.UsageRecorded).Cost}
}
