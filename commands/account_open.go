package commands

import (
	"cmp"
	"context"
	"errors"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/seal"
)

// NewAccount describes an account that an operator opens.
type NewAccount struct {
	Name string
	// Kind is standard, which is the default, or distributor.
	Kind   account.Kind
	Credit int64
	Terms  account.Terms
	// Funds are drawn on only if the terms say that the account is prepaid.
	Funds             *domain.Money
	Email, ExternalID string
}

// OpenedAccount is a new account, with its own key if its kind has one.
type OpenedAccount struct {
	account.View
	KeyID  domain.KeyID
	Secret Secret
}

// OpenAccount opens a standard account, or a distributor with its master key.
func (l *Ledger) OpenAccount(ctx context.Context, by domain.Actor, owner NewAccount) (OpenedAccount, error) {
	kind := cmp.Or(owner.Kind, account.Standard)
	if kind != account.Standard && kind != account.Distributor {
		return OpenedAccount{}, domain.InvalidField("kind", "must be standard or distributor; the other kinds are made by their own APIs")
	}
	if err := cmp.Or(domain.CheckName("name", owner.Name), account.CheckContact(owner.Email, owner.ExternalID)); err != nil {
		return OpenedAccount{}, err
	}
	return l.open(ctx, by, opening{
		kind: kind, name: owner.Name, email: owner.Email, externalID: owner.ExternalID, credit: owner.Credit, funds: owner.Funds, terms: owner.Terms,
	})
}

// opening describes an account of any kind, in the clear. Its text has been checked.
type opening struct {
	kind                             account.Kind
	name, email, login, passwordHash string
	externalID                       string
	credit                           int64
	funds                            *domain.Money
	terms                            account.Terms
	// The rest is for the account's own key, which has the account's name.
	keyTerms account.KeyTerms
	labels   account.Labels
	// secret is made here unless it is given.
	secret Secret
	// unique lists the personal names that the account must be alone in holding.
	unique []name
}

// open opens an account. It returns [domain.ErrNameTaken] if one of its names, or its given key, is in use.
func (l *Ledger) open(ctx context.Context, by domain.Actor, o opening) (opened OpenedAccount, err error) {
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return opened, err
	}
	if o.kind == account.Merchant {
		o.terms = account.MerchantTerms()
	}
	id := domain.NewAccountID(entropy())
	dataKey, names := seal.NewDataKey(id), o.unique
	command := account.OpenAccount{Kind: o.kind, Terms: o.terms, Credit: o.credit, Funds: o.funds, Person: account.Person{
		Name: dataKey.Seal(o.name), Email: dataKey.Seal(o.email), Login: dataKey.Seal(o.login), PasswordHash: dataKey.Seal(o.passwordHash),
		ExternalID: dataKey.Seal(o.externalID),
	}}
	if o.kind != account.Standard {
		opened.KeyID, opened.Secret = id.NewKeyID(entropy()), cmp.Or(o.secret, newSecret(o.kind, o.kind.KeyKind(), now.Time))
		credential, lookup := l.protect(opened.Secret, dataKey)
		names = append(names, lookup)
		command.Key = &account.IssueKey{
			ID: opened.KeyID, Kind: o.kind.KeyKind(), Name: command.Person.Name, Labels: o.labels, Credential: credential, Terms: o.keyTerms,
		}
	}
	// Bad input must leave nothing behind, not even a claim.
	if _, err := account.Decide(&account.Account{ID: id}, command, now); err != nil {
		return opened, err
	}
	c := &claimant{by: by, account: id}
	if err := l.prepare(ctx, c, dataKey, names); err != nil {
		return opened, err
	}
	err = l.runner.Do(ctx, runner.Job{Account: id, Actor: by, Decide: func(t *runner.Turn) (err error) {
		if err = c.check(t); err == nil {
			opened.View, err = accountAfter(t, command)
		}
		return err
	}})
	return opened, err
}

// prepare writes what must be in the log before an account is: its claims and its data key.
func (l *Ledger) prepare(ctx context.Context, c *claimant, dataKey *seal.DataKey, names []name) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for i, n := range names {
		err := l.claim(ctx, c, n)
		if errors.Is(err, domain.ErrNameTaken) {
			for _, claimed := range names[:i] {
				_ = l.release(ctx, c.account, claimed) // If this fails, the next claimant removes it.
			}
		}
		if err != nil {
			return err
		}
	}
	return l.vault.Store(ctx, dataKey)
}
