package commands

import (
	"context"
	"net/netip"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/password"
)

// Sessions keeps users' sessions, over all nodes.
type Sessions interface {
	StartSession(ctx context.Context, user domain.AccountID) (token string, err error)
	EndSession(ctx context.Context, token string) error
	EndSessionsOf(ctx context.Context, user domain.AccountID) error
}

// SignIn returns the user whose credentials these are, and the token of a new session. A name that nobody has is
// answered, timed and throttled as a wrong password is.
func (l *Ledger) SignIn(ctx context.Context, attempts Attempts, sessions Sessions, from netip.Addr, credentials account.UserCredentials) (account.View, string, error) {
	user, hash, err := l.checkPassword(ctx, attempts, from, credentials)
	if err != nil {
		return user, "", err
	}
	token, err := sessions.StartSession(ctx, user.ID)
	if err != nil {
		return user, "", err
	}
	// The password is checked again, since a reset that ran while the session was being made may have missed it. A
	// later reset ends the session itself.
	err = l.asUser(ctx, user.ID, func(t *runner.Turn) error {
		current, err := t.Open(t.Account.Person.PasswordHash)
		if err == nil && current != hash {
			return account.ErrWrongLogin
		}
		return err
	})
	if err != nil {
		_ = sessions.EndSession(ctx, token) // If this fails, there is a session whose token nobody has.
		return user, "", err
	}
	return user, token, nil
}

func (l *Ledger) checkPassword(ctx context.Context, attempts Attempts, from netip.Addr, credentials account.UserCredentials) (user account.View, hash string, err error) {
	if err := credentials.Check(); err != nil {
		return user, "", err
	}
	login, network := l.nameOf(account.LoginName, credentials.Name()), access.Network(from)
	right, err := l.guess(ctx, attempts, login, network, func() (right bool, err error) {
		if user, hash, err = l.findUser(ctx, login); err != nil {
			return false, err
		}
		return password.Matches(password.For(ctx, "sign-in from "+network), hash, credentials.Password)
	})
	switch {
	case err != nil:
		return account.View{}, "", err
	case !right:
		return account.View{}, "", account.ErrWrongLogin
	}
	return user, hash, account.CheckUser(user.Kind, user.Status)
}

// findUser returns the holder of a name with its password's hash, which is empty if there is no holder.
func (l *Ledger) findUser(ctx context.Context, login name) (user account.View, hash string, err error) {
	c, err := l.readClaimInTurn(ctx, login)
	if err != nil || c == nil {
		return user, "", err
	}
	err = l.runner.Do(ctx, runner.Job{Account: c.Account, Lane: login.digest, Decide: func(t *runner.Turn) error {
		hash = ""
		held, err := l.holds(t, login)
		if !held {
			return err
		}
		if user, err = viewAccount(t); err == nil {
			hash, err = t.Open(t.Account.Person.PasswordHash)
		}
		return err
	}})
	return user, hash, err
}
