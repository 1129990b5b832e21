package commands

import (
	"context"
	"slices"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/password"
)

// byUser is who the history names for what users do to their own accounts.
const byUser domain.Actor = "user"

// RegisterUser opens a user's account, with a signing pair and no credit. It returns
// [domain.ErrNameTaken] if either name is some user's, in any letter case.
func (l *Ledger) RegisterUser(ctx context.Context, registration account.Registration) (domain.AccountID, error) {
	r, err := registration.Clean()
	if err != nil {
		return "", err
	}
	o := opening{kind: account.User, name: r.Name(), login: r.Login, email: r.Email, terms: account.UserTerms(), unique: l.loginsOf(r)}
	if o.passwordHash, err = password.Hash(ctx, r.Password); err != nil {
		return "", err
	}
	opened, err := l.open(ctx, byUser, o)
	return opened.ID, err
}

// CheckRegistration returns what [Ledger.RegisterUser] would refuse now. It hashes no password and writes nothing.
func (l *Ledger) CheckRegistration(ctx context.Context, registration account.Registration) error {
	r, err := registration.Clean()
	if err != nil {
		return err
	}
	for _, login := range l.loginsOf(r) {
		if _, hash, err := l.findUser(ctx, login); err != nil {
			return err
		} else if hash != "" {
			return domain.ErrNameTaken
		}
	}
	return nil
}

func (l *Ledger) loginsOf(r account.Registration) (logins []name) {
	for _, text := range []string{r.Login, r.Email} {
		// The two may be one name, which would contest its own claim.
		if n := l.nameOf(account.LoginName, text); text != "" && !slices.Contains(logins, n) {
			logins = append(logins, n)
		}
	}
	return logins
}

// asUser runs a job for a signed-in user whose account is in good standing. It waits in a lane, so a
// user who floods the account can still be disabled.
func (l *Ledger) asUser(ctx context.Context, id domain.AccountID, decide func(*runner.Turn) error) error {
	if !id.Valid() {
		return account.ErrNotSignedIn
	}
	return l.runner.Do(ctx, runner.Job{Account: id, Actor: byUser, Lane: string(id), Decide: func(t *runner.Turn) error {
		if err := account.CheckUser(t.Account.Kind, t.Account.Status); err != nil {
			return err
		}
		return decide(t)
	}})
}
