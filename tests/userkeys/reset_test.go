package userkeys_test

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/app/node"
	"keyledger/internal/auth/access"
	"keyledger/internal/testrig/faulty"
	"keyledger/internal/testrig/server"
)

const newPassword = "battery staple"

func reset(t *testing.T, s *server.Server, account, to string) server.Reply {
	t.Helper()
	return s.Admin(t, http.MethodPost, account+"/password", JSON{"password": to})
}

func TestAnOperatorResetsAPassword(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("which ends the old one and its sessions, on every node", func(t *testing.T) {
			u, bystander, writer, reader := newUser(t, s), newUser(t, s), s.Another(t, role(node.Write)), s.Another(t, role(node.Read))
			reset(t, writer, u.account(), newPassword).Expect(t, http.StatusOK).Has(t, JSON{"id": u.id, "name": u.name})
			refusedEverywhere(t, s, u.cookie, 40100, "not signed in")
			fails(t, call(t, reader, "/user/get/keys", u.cookie, nil), 40100, "not signed in")
			fails(t, signIn(t, s, u.name, password, nil), 40000, "wrong")
			succeeds(t, call(t, reader, "/user/get/login", sessionOf(t, signIn(t, s, u.name, newPassword, nil)), nil))
			bystander.data(t, "/user/get/login")

			events := s.Events(t, "type=PasswordReset&account="+u.id)
			require.Len(t, events, 1)
			events[0].Has(t, JSON{"actor": "admin"})
			require.NotRegexp(t, newPassword+"|argon2", fmt.Sprint(events)+writer.Logs())
		})

		t.Run("only to a good password, and only for a user", func(t *testing.T) {
			u := newUser(t, s)
			reset(t, s, u.account(), "short").Expect(t, http.StatusBadRequest).Has(t, JSON{"detail": "password must be at least 8 characters"})
			u.data(t, "/user/get/login")
			reset(t, s, "/v1/accounts/"+s.Account(t, nil).Text("id"), newPassword).Expect(t, http.StatusConflict).Has(t, JSON{"code": "WRONG_KIND"})
			reset(t, s, "/v1/accounts/nobody", newPassword).Expect(t, http.StatusNotFound).Has(t, JSON{"code": "ACCOUNT_NOT_FOUND"})
			operate(t, s, http.MethodPost, u.account()+"/disable", nil)
			reset(t, s, u.account(), newPassword).Expect(t, http.StatusOK).Has(t, JSON{"status": "disabled"})
			operate(t, s, http.MethodPost, u.account()+"/erase", nil)
			reset(t, s, u.account(), newPassword).Expect(t, http.StatusConflict).Has(t, JSON{"code": "ACCOUNT_ERASED"})
		})
	})
}

// overtaken lets something happen after a password has been checked, and before its session is stored.
type overtaken struct {
	*access.Store
	by    func()
	token string
}

func (o *overtaken) StartSession(ctx context.Context, user domain.AccountID) (_ string, err error) {
	o.by()
	o.token, err = o.Store.StartSession(ctx, user)
	return o.token, err
}

func TestASignInThatAResetOvertakesKeepsNoSession(t *testing.T) {
	store, ctx := faulty.NewStore(t), t.Context()
	one, other := store.Node(t, time.Now).Ledger, store.Node(t, time.Now).Ledger
	shared, err := access.Open(ctx, store.Views, time.Now)
	require.NoError(t, err)
	credentials := account.UserCredentials{Login: "someone", Password: password}
	id, err := one.RegisterUser(ctx, account.Registration{UserCredentials: credentials, PasswordAgain: password})
	require.NoError(t, err)

	sessions := &overtaken{Store: shared, by: func() {
		_, err := other.ResetPassword(ctx, shared, "admin", id, newPassword)
		require.NoError(t, err)
	}}
	_, _, err = one.SignIn(ctx, shared, sessions, netip.IPv6Loopback(), credentials)
	require.ErrorIs(t, err, account.ErrWrongLogin)
	_, err = shared.Session(ctx, sessions.token)
	require.ErrorIs(t, err, account.ErrNotSignedIn)
}
