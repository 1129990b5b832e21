package commands

import (
	"context"
	"slices"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

// maxNamesInEvent keeps an erasure inside the size of one command, however often a key was renamed.
const maxNamesInEvent = 1000

// erasure files an account's AccountErased event, so that an interrupted erasure can find it again.
var erasure = history.Idempotency{Key: "erasure"}

// EraseAccount stops an account for good and makes its holder unrecoverable; its amounts stay. It
// appends that fact, then destroys the claims on its personal names and, last, its data key. Calling
// it again finishes an erasure that was interrupted.
func (l *Ledger) EraseAccount(ctx context.Context, by domain.Actor, id domain.AccountID) (view account.View, err error) {
	var erased domain.Event
	var past []domain.Sealed
	err = l.onAccount(ctx, by, id, func(t *runner.Turn) (err error) {
		if past, err = t.PastKeyNames(); err != nil {
			return err
		}
		erased, _, err = t.Once(erasure, account.EraseAccount{PastKeyNames: past[:min(len(past), maxNamesInEvent)]})
		view = t.Account.View(t.Now.Day)
		return err
	}, erasure.Key)
	if err != nil {
		return view, err
	}
	// The fact is in the log, so the rest goes ahead even if the caller has gone.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return view, l.destroyPerson(ctx, id, namesToErase(erased, past))
}

// FinishErasure does what an interrupted [Ledger.EraseAccount] left undone, and reports whether there
// was any. It never begins an erasure: an account that the log does not show as erased is left alone.
func (l *Ledger) FinishErasure(ctx context.Context, id domain.AccountID) (resumed bool, err error) {
	// The data key goes last, so an erasure is whole once that has gone.
	if _, found, err := l.log.Last(ctx, history.DataKeyStream(id)); err != nil || !found {
		l.vault.Forget(id)
		return false, err
	}
	var erased domain.Event
	var past []domain.Sealed
	err = l.onAccount(ctx, "", id, func(t *runner.Turn) (err error) {
		erased = t.Filed(erasure.Key)
		past, err = t.PastKeyNames()
		return err
	}, erasure.Key)
	if err != nil || erased == nil {
		return false, err
	}
	return true, l.destroyPerson(ctx, id, namesToErase(erased, past))
}

// namesToErase adds the past names of a key that its account's event had no room for.
func namesToErase(erased domain.Event, past []domain.Sealed) []account.Name {
	names := slices.Clip(erased.(*account.AccountErased).Names)
	for _, name := range past[min(len(past), maxNamesInEvent):] {
		names = append(names, account.Name{Space: account.PartnerKeyName, Value: name})
	}
	return names
}

func (l *Ledger) destroyPerson(ctx context.Context, id domain.AccountID, sealed []account.Name) error {
	names, err := l.openNames(ctx, id, sealed)
	if err != nil {
		return err
	}
	for _, n := range names {
		if err := l.release(ctx, id, n); err != nil {
			return err
		}
	}
	return l.vault.Destroy(ctx, id)
}

// openNames returns none once the data key has gone, by when the claims on them have gone too.
func (l *Ledger) openNames(ctx context.Context, id domain.AccountID, sealed []account.Name) (names []name, err error) {
	if len(sealed) == 0 {
		return nil, nil
	}
	dataKey, err := l.vault.DataKey(ctx, id)
	if err != nil || dataKey == nil {
		return nil, err
	}
	for _, held := range sealed {
		text, err := dataKey.Open(held.Value)
		if err != nil {
			return nil, err
		}
		names = append(names, l.nameOf(held.Space, text))
	}
	return names, nil
}

// ClaimsToErase returns the streams of the claims that an account's erasure may still have to destroy,
// given the names in its event.
func ClaimsToErase(ctx context.Context, vault *seal.Vault, id domain.AccountID, sealed []account.Name) (streams []string, err error) {
	names, err := (&Ledger{vault: vault}).openNames(ctx, id, sealed)
	for _, n := range names {
		streams = append(streams, n.stream())
	}
	return streams, err
}
