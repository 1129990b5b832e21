package commands

import (
	"context"
	"errors"
	"slices"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// UsageStatus is what has become of a usage id.
type UsageStatus string

// The statuses of a usage id.
const (
	UsageUnused   UsageStatus = "unused"
	UsageRecorded UsageStatus = "recorded"
	UsageVoided   UsageStatus = "voided"
)

// FindUsage returns the status of each id among a key's records. A key that does not exist has none.
func (l *Ledger) FindUsage(ctx context.Context, by domain.Actor, key domain.KeyID, ids []string) ([]UsageStatus, error) {
	switch {
	case key == "":
		return nil, domain.InvalidField("keyId", "is required")
	case len(ids) == 0 || len(ids) > domain.MaxBatch:
		return nil, domain.InvalidField("ids", "must have from 1 to %d items", domain.MaxBatch)
	}
	statuses := slices.Repeat([]UsageStatus{UsageUnused}, len(ids))
	return statuses, l.lookUp(ctx, by, key.Account(), ids, []string{history.UsageScope, voidedScope}, func(t *runner.Turn, i int) {
		switch recorded, _ := t.Filed(history.UsageScope + ids[i]).(*account.UsageRecorded); {
		case recorded == nil || recorded.KeyID != key:
		case t.Filed(voidedScope+ids[i]) != nil:
			statuses[i] = UsageVoided
		default:
			statuses[i] = UsageRecorded
		}
	})
}

// VoidedRepeats reports, for each of the results of [Ledger.RecordUsage], whether its id is that of an earlier
// record that has been voided. It is a step of its own so that a new record costs no look-up.
func (l *Ledger) VoidedRepeats(ctx context.Context, by domain.Actor, records []Usage, results []UsageResult) ([]bool, error) {
	voided, places := make([]bool, len(records)), map[domain.AccountID][]int{}
	for i, result := range results {
		if !result.Duplicate && !errors.Is(result.Rejected, errUsageIDReused) {
			continue
		}
		key, err := l.keyOfUsage(ctx, records[i])
		if err == nil {
			places[key.Account()] = append(places[key.Account()], i)
		} else if domain.KindOf(err) == domain.Failed {
			return nil, err
		}
	}
	for account, repeats := range places {
		ids := make([]string, len(repeats))
		for i, place := range repeats {
			ids[i] = records[place].ID
		}
		err := l.lookUp(ctx, by, account, ids, []string{voidedScope}, func(t *runner.Turn, i int) {
			voided[repeats[i]] = t.Filed(voidedScope+ids[i]) != nil
		})
		if err != nil {
			return nil, err
		}
	}
	return voided, nil
}

// lookUp visits each id with what is filed under it in these scopes. It waits in line with the account's
// usage, so that a flood of it does not hold up verify.
func (l *Ledger) lookUp(ctx context.Context, by domain.Actor, account domain.AccountID, ids, scopes []string, visit func(t *runner.Turn, i int)) error {
	for first := 0; first < len(ids) && account.Valid(); first += recordsPerJob {
		var recall []string
		some := ids[first:min(first+recordsPerJob, len(ids))]
		for _, id := range some {
			if domain.CheckName("id", id) != nil { // It could not have been recorded.
				continue
			}
			for _, scope := range scopes {
				recall = append(recall, scope+id)
			}
		}
		err := l.runner.Do(ctx, runner.Job{Account: account, Actor: by, Lane: history.UsageScope, Recall: recall, Decide: func(t *runner.Turn) error {
			for i := range some {
				visit(t, first+i)
			}
			return nil
		}})
		if err != nil {
			return err
		}
	}
	return nil
}
