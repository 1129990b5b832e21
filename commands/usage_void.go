package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// Void names usage records to take back: those of the account, or of the key, with these IDs.
type Void struct {
	AccountID domain.AccountID
	KeyID     domain.KeyID
	IDs       []string
	Reason    string
}

// VoidResult is what became of one id.
type VoidResult struct {
	// Rejected is why nothing was voided, if it was not.
	Rejected error
	// Duplicate means that the record had been voided before.
	Duplicate bool
	// Cost is what was taken back, and nil if the record had no price.
	Cost *domain.Money
}

func (v Void) check() error {
	switch {
	case (v.AccountID == "") == (v.KeyID == ""):
		return domain.InvalidField("accountId", "or keyId is required, and not both")
	case len(v.IDs) == 0 || len(v.IDs) > domain.MaxBatch:
		return domain.InvalidField("ids", "must have from 1 to %d items", domain.MaxBatch)
	}
	return domain.CheckText("reason", v.Reason, domain.MaxText)
}

// VoidUsage takes each record back once, and returns their results in order. A bad id does not stop the
// others. After an error some may have been voided, and sending them all again is safe.
func (l *Ledger) VoidUsage(ctx context.Context, by domain.Actor, void Void) ([]VoidResult, error) {
	if err := void.check(); err != nil {
		return nil, err
	}
	accountID := void.AccountID
	if void.KeyID != "" {
		accountID = void.KeyID.Account()
	}
	results := make([]VoidResult, len(void.IDs))
	// An id that could not have been recorded is not looked up.
	ids := make([]string, len(void.IDs))
	for i, id := range void.IDs {
		if results[i].Rejected = domain.CheckName("id", id); results[i].Rejected == nil {
			ids[i] = id
		}
	}
	err := l.onRecords(ctx, by, accountID, ids, func(t *runner.Turn, i int, record pastUsage) error {
		switch {
		case ids[i] == "":
		case record.recorded == nil:
			results[i] = VoidResult{Rejected: domain.InvalidField("id", "is not that of any usage record in this account")}
		case void.KeyID != "" && record.recorded.KeyID != void.KeyID:
			results[i] = VoidResult{Rejected: domain.InvalidField("id", "is that of another key's record")}
		case record.voided != nil:
			results[i] = VoidResult{Duplicate: true, Cost: record.voided.Refunded()}
		default:
			event, err := voidRecord(t, ids[i], record, void.Reason)
			if err != nil {
				return err
			}
			results[i] = VoidResult{Cost: event.(*account.UsageVoided).Refunded()}
		}
		return nil
	})
	if void.KeyID != "" && errors.Is(err, domain.ErrAccountNotFound) {
		err = domain.ErrKeyNotFound
	}
	return results, err
}

func voidRecord(t *runner.Turn, id string, record pastUsage, reason string) (domain.Event, error) {
	command := account.VoidUsage{UsageID: id, Usage: record.recorded, Priced: record.priced}
	// An erased account's books can still be corrected, but it has no key left to seal a reason with.
	if reason != "" && t.Account.Status != account.Erased {
		dataKey, err := t.DataKey()
		if err != nil {
			return nil, err
		}
		command.Reason = dataKey.Seal(reason)
	}
	event, _, err := t.Once(history.Idempotency{Key: voidedScope + id}, command)
	return event, err
}
