package commands

import (
	"context"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/history"
)

// erasure files an account's AccountErased event, so that an interrupted erasure can find it again.
var erasure = history.Idempotency{Key: "erasure"}

// EraseAccount stops an account for good and makes its holder unrecoverable; its amounts stay. It
// appends that fact, then destroys the claims on its personal names and, last, its data key. Calling
// it again finishes an erasure that was interrupted.
func (l *Ledger) EraseAccount(ctx context.Context, by domain.Actor, id domain.AccountID) (view domain.AccountView, err error) {
	var erased domain.Event
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) (err error) {
		if erased, err = t.Earlier(erasure); err == nil && erased == nil {
			erased, err = t.DoOnce(erasure, domain.EraseAccount{})
		}
		view = t.Account.View(t.Now.Day)
		return err
	}, erasure.Key)
	if err != nil {
		return view, err
	}
	// The fact is in the log, so the rest goes ahead even if the caller has gone.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return view, l.destroyPerson(ctx, id, erased.(*domain.AccountErased).Names)
}

func (l *Ledger) destroyPerson(ctx context.Context, id domain.AccountID, names []domain.Name) error {
	dataKey, err := l.vault.DataKey(ctx, id)
	if err != nil || dataKey == nil {
		return err
	}
	for _, held := range names {
		text, err := dataKey.Open(held.Value)
		if err != nil {
			return err
		}
		if err := l.release(ctx, id, l.nameOf(held.Space, text)); err != nil {
			return err
		}
	}
	return l.vault.Destroy(ctx, id)
}
