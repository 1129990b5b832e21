package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

const (
	// The prefixes of a usage id in the idempotency keys of its late charge and of its void.
	pricedScope = "priced:"
	voidedScope = "voided:"
	// recordsPerJob bounds how long an account's requests can wait behind work on its old records.
	recordsPerJob = 250
)

// pastUsage is what the log has of one usage id. Any of it may be nil.
type pastUsage struct {
	recorded *account.UsageRecorded
	priced   *account.UsagePriced
	voided   *account.UsageVoided
}

// onRecords decides on each of an account's usage ids, of any age, in as many appends as that takes. decide
// is given the id's index, and adds one command at most. It may run again for an id.
func (l *Ledger) onRecords(ctx context.Context, by domain.Actor, accountID domain.AccountID, ids []string,
	decide func(t *runner.Turn, i int, record pastUsage) error,
) error {
	for first := 0; first < len(ids); {
		next, end := first, min(first+recordsPerJob, len(ids))
		recall := make([]string, 0, 3*(end-first))
		for _, id := range ids[first:end] {
			recall = append(recall, history.UsageScope+id, pricedScope+id, voidedScope+id)
		}
		err := l.onAccount(ctx, by, accountID, func(t *runner.Turn) error {
			room := roomFor(t)
			for next = first; next < end && room.fits(true); next++ {
				var record pastUsage
				record.recorded, _ = t.Filed(history.UsageScope + ids[next]).(*account.UsageRecorded)
				record.priced, _ = t.Filed(pricedScope + ids[next]).(*account.UsagePriced)
				record.voided, _ = t.Filed(voidedScope + ids[next]).(*account.UsageVoided)
				if err := decide(t, next, record); err != nil {
					return err
				}
			}
			return nil
		}, recall...)
		if err != nil {
			return err
		}
		first = next
	}
	return nil
}
