package commands

import (
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// NoteRefusedHold records, once, that a key has too little money left for a hold: see [account.NoteRefusedHold].
func (l *Ledger) NoteRefusedHold(ctx context.Context, by domain.Actor, id domain.KeyID, amount domain.Money) error {
	if !id.Valid() {
		return domain.ErrKeyNotFound
	}
	// It waits in the key's own lane, since a customer who is refused can ask without end.
	return l.runner.Do(ctx, runner.Job{Account: id.Account(), Actor: by, Lane: string(id), Decide: func(t *runner.Turn) error {
		return t.Note(account.NoteRefusedHold{KeyID: id, Amount: amount})
	}})
}
