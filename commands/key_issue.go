package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// NewKey describes a key to issue.
type NewKey struct {
	Name     string
	Metadata string
	Terms    account.KeyTerms
}

// IssuedKey is a key with a secret that has just been made.
type IssuedKey struct {
	account.KeyView
	Secret Secret
}

// IssueKey adds a bearer key to a standard account, or a sub key to a distributor.
func (l *Ledger) IssueKey(ctx context.Context, by domain.Actor, accountID domain.AccountID, key NewKey) (IssuedKey, error) {
	if err := cmp.Or(domain.CheckLabel("name", key.Name), domain.CheckText("metadata", key.Metadata, domain.MaxText)); err != nil {
		return IssuedKey{}, err
	}
	return l.withNewSecret(ctx, by, accountID, func(t *runner.Turn) (keying, error) {
		kind, wrongKind := t.Account.Kind.IssuedKeyKind()
		k, err := l.planKey(t, kind, key, func(issue account.IssueKey) account.Command { return issue })
		return k, cmp.Or(err, wrongKind)
	})
}

// keying is a command that gives a key a new secret.
type keying struct {
	id      domain.KeyID
	command account.Command
	secret  Secret
	// lookup is the name to claim first. It is empty if the key keeps its access key.
	lookup name
}

// planKey makes a new key's id and secret, and seals its text. command says how the key is asked for.
func (l *Ledger) planKey(t *runner.Turn, kind account.KeyKind, key NewKey, command func(account.IssueKey) account.Command) (keying, error) {
	dataKey, err := t.DataKey()
	if err != nil {
		return keying{}, err
	}
	k := keying{id: t.Account.ID.NewKeyID(entropy()), secret: newSecret(t.Account.Kind, kind, t.Now.Time)}
	issue := account.IssueKey{ID: k.id, Kind: kind, Name: dataKey.Seal(key.Name), Metadata: dataKey.Seal(key.Metadata), Terms: key.Terms}
	issue.Credential, k.lookup = l.protect(k.secret, dataKey)
	k.command = command(issue)
	return k, nil
}

// withNewSecret tries the planned command, so that a refusal leaves no claim behind; claims the name
// by which the secret is found; and runs the command.
func (l *Ledger) withNewSecret(ctx context.Context, by domain.Actor, account domain.AccountID, plan func(*runner.Turn) (keying, error)) (issued IssuedKey, err error) {
	var k keying
	err = l.onAccount(ctx, by, account, func(t *runner.Turn) (err error) {
		if k, err = plan(t); err != nil {
			return err
		}
		return t.Try(k.command)
	})
	// The name is random and not yet shown to anyone, so nobody can contest it and no fence is needed.
	if err == nil && k.lookup != (name{}) {
		err = l.claim(ctx, &claimant{by: by, account: account}, k.lookup)
	}
	if err != nil {
		return issued, err
	}
	issued.Secret = k.secret
	err = l.onAccount(ctx, by, account, func(t *runner.Turn) (err error) {
		issued.KeyView, err = keyAfter(t, k.command, k.id)
		return err
	})
	return issued, err
}
