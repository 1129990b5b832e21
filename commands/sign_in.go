package commands

import (
	"context"
	"net/netip"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/password"
)

// One throttle stops guessing at one user from anywhere, and the other at many users from one place.
var (
	guessesAtName      = access.Throttle{Failures: 10, Span: 5 * time.Minute}
	guessesFromNetwork = access.Throttle{Failures: 100, Span: time.Minute}
)

// Attempts counts wrong passwords, over all nodes.
type Attempts interface {
	Attempt(ctx context.Context, subject string, throttle access.Throttle, try func() (right bool, err error)) (bool, error)
}

// SignIn returns the user whose credentials these are. A name that nobody has is answered, timed and
// throttled as a wrong password is.
func (l *Ledger) SignIn(ctx context.Context, attempts Attempts, from netip.Addr, credentials domain.UserCredentials) (user domain.AccountView, err error) {
	if err := credentials.Check(); err != nil {
		return user, err
	}
	login := l.nameOf(domain.LoginName, credentials.Name())
	right, err := attempts.Attempt(ctx, l.vault.Digest("sign-in from", access.Network(from)), guessesFromNetwork, func() (bool, error) {
		return attempts.Attempt(ctx, l.vault.Digest("sign-in as", login.digest), guessesAtName, func() (bool, error) {
			var hash string
			if user, hash, err = l.findUser(ctx, login); err != nil {
				return false, err
			}
			return password.Matches(ctx, hash, credentials.Password)
		})
	})
	switch {
	case err != nil:
		return domain.AccountView{}, err
	case !right:
		return domain.AccountView{}, domain.ErrWrongLogin
	}
	return user, domain.CheckUser(user.Kind, user.Status)
}

// findUser returns the holder of a name with its password's hash, which is empty if there is no holder.
func (l *Ledger) findUser(ctx context.Context, login name) (user domain.AccountView, hash string, err error) {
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
