package userkeys

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/password"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/dialect/userkeys"
	"keyledger/internal/web/httpio"
)

var errNoRegistration = &domain.Error{Kind: domain.Forbidden, Code: "NO_REGISTRATION", Problem: "registration is closed"}

type credentials struct {
	Login    string `json:"userAccount"`
	Email    string `json:"userEmail"`
	Password string `json:"userPassword"`
}

func (a API) register(_ http.Header, r *http.Request) (domain.AccountID, error) {
	if a.NoRegistration {
		return "", errNoRegistration
	}
	var body struct {
		credentials
		PasswordAgain string `json:"checkPassword"`
	}
	if err := httpio.ReadJSON(r, &body, strictjson.IgnoreUnknown); err != nil {
		return "", err
	}
	registration := account.Registration{UserCredentials: account.UserCredentials(body.credentials), PasswordAgain: body.PasswordAgain}
	network := access.Network(a.Proxies.Client(r))
	if err := a.Ledger.CheckRegistration(r.Context(), registration); err != nil {
		return "", err
	}
	if err := a.Registrations.Take(1, network, throttle.Everyone); err != nil {
		return "", err
	}
	return a.Ledger.RegisterUser(password.For(r.Context(), "registration from "+network), registration)
}

func (a API) signIn(header http.Header, r *http.Request) (none userkeys.User, err error) {
	var body credentials
	if err := httpio.ReadJSON(r, &body, strictjson.IgnoreUnknown); err != nil {
		return none, err
	}
	account, token, err := a.Ledger.SignIn(r.Context(), a.Access, a.Access, a.Proxies.Client(r), account.UserCredentials(body))
	if err != nil {
		return none, err
	}
	httpio.KnowUser(r, string(account.ID))
	// The browser is about to forget the session that it has, and could then never end it.
	if earlier := userkeys.Token(r); earlier != "" {
		if err := a.Access.EndSession(r.Context(), earlier); err != nil {
			return none, err
		}
	}
	userkeys.SetCookie(header, token, a.Proxies.Secure(r))
	return userkeys.UserOf(account), nil
}

func (a API) signOut(header http.Header, r *http.Request) (bool, error) {
	if _, err := userkeys.SignedIn(r, a.Access); err != nil {
		return false, err
	}
	if err := a.Access.EndSession(r.Context(), userkeys.Token(r)); err != nil {
		return false, err
	}
	userkeys.SetCookie(header, "", a.Proxies.Secure(r))
	return true, nil
}
