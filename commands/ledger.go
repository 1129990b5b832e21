// Package commands holds the use cases that change the ledger, one a file. Each prepares what the
// domain may not make for itself (ids, secrets, sealed text, claims on names) and has it decided.
package commands

import (
	"context"
	"crypto/rand"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

// ErrBusy means that the ledger is overloaded, and wrote nothing.
var ErrBusy = runner.ErrBusy

// Config is what a [Ledger] works with.
type Config = runner.Config

// Ledger is the write side. A method returns a [*domain.Error] for what it refuses; after any other
// error, a store has failed and the write may or may not have happened.
type Ledger struct {
	runner  *runner.Runner
	log     eventlog.Log
	vault   *seal.Vault
	catalog *catalog.Catalog
	keys    *keyFinder
	proofs  *proofs
	refused *refusals
}

// New returns a ledger. Any number of them may share a log.
func New(config Config) *Ledger {
	return &Ledger{runner.New(config), config.Log, config.Vault, config.Catalog, newKeyFinder(), newProofs(), &refusals{}}
}

// Close waits for work in the background. No command may be running.
func (l *Ledger) Close() { l.runner.Close() }

// onAccount runs a job on an account that exists.
func (l *Ledger) onAccount(ctx context.Context, by domain.Actor, id domain.AccountID, decide func(*runner.Turn) error, recall ...string) error {
	if !id.Valid() {
		return domain.ErrAccountNotFound
	}
	return l.runner.Do(ctx, runner.Job{Account: id, Actor: by, Recall: recall, Decide: func(t *runner.Turn) error {
		if !t.Account.Opened() {
			return domain.ErrAccountNotFound
		}
		return decide(t)
	}})
}

// onKey runs a job on the account of a key that has not been deleted.
func (l *Ledger) onKey(ctx context.Context, by domain.Actor, id domain.KeyID, decide func(*runner.Turn, account.Key) error) error {
	err := l.onAccount(ctx, by, id.Account(), func(t *runner.Turn) error {
		key, live := t.Account.LiveKey(id)
		if !live {
			return domain.ErrKeyNotFound
		}
		return decide(t, key)
	})
	if errors.Is(err, domain.ErrAccountNotFound) {
		return domain.ErrKeyNotFound
	}
	return err
}

// accountAfter runs a command, and returns the account as that leaves it.
func accountAfter(t *runner.Turn, command account.Command) (account.View, error) {
	if err := t.Do(command); err != nil {
		return account.View{}, err
	}
	return viewAccount(t)
}

func viewAccount(t *runner.Turn) (view account.View, err error) {
	view = t.Account.View(t.Now.Day)
	err = view.Unseal(t.Account.Person, t.Open)
	return view, err
}

// keyAfter runs a command, and returns a key as that leaves it.
func keyAfter(t *runner.Turn, command account.Command, id domain.KeyID) (view account.KeyView, err error) {
	if err := t.Do(command); err != nil {
		return view, err
	}
	key, _ := t.Account.Keys.Get(id)
	view = key.View(t.Now.Day)
	if view.Name, err = t.Open(key.Name); err == nil {
		view.Metadata, err = t.Open(key.Metadata)
	}
	return view, err
}

// reseal turns a change of text into one of sealed text. Sealing is random, so text that is set to
// what it already is must be left alone, or it would look changed.
func reseal(t *runner.Turn, change domain.Change[string], current domain.Sealed) (none domain.Change[domain.Sealed], err error) {
	if !change.Set {
		return none, nil
	}
	key, err := t.DataKey()
	if err != nil {
		return none, err
	}
	if text, err := key.Open(current); err != nil || text == change.Value {
		return none, err
	}
	return domain.To(key.Seal(change.Value)), nil
}

// idempotency scopes a caller's Idempotency-Key. With none, it gives the zero value and nothing to recall.
func idempotency(scope, key string) (once history.Idempotency, recall []string, err error) {
	if key == "" {
		return once, nil, nil
	}
	once.Key = scope + ":" + key
	return once, []string{once.Key}, domain.CheckLabel("Idempotency-Key", key)
}

func entropy() (random domain.Entropy) {
	rand.Read(random[:])
	return random
}
