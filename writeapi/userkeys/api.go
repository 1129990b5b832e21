// Package userkeys serves the routes of the user keys API that change something.
package userkeys

import (
	"net/http"
	"slices"

	"keyledger/commands"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/dialect/userkeys"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/outcall"
)

// API is what the routes work with.
type API struct {
	Ledger         *commands.Ledger
	Catalog        *catalog.Catalog
	Access         *access.Store
	Proxies        httpio.Proxies
	NoRegistration bool

	Registrations, NewSecrets *throttle.Rate
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return slices.Concat(
		userkeys.Routes(http.MethodPost, "/user/register", a.register),
		userkeys.Routes(http.MethodPost, "/user/login", a.signIn),
		userkeys.Routes(http.MethodPost, "/user/logout", a.signOut),
		userkeys.Routes(http.MethodPost, "/user/generate/keys", a.generate),
		userkeys.Routes(http.MethodPost, "/user/regenerate/keys", a.generate),
		userkeys.Routes(http.MethodPost, "/interfaceInfo/invoke", invoker{a, outcall.NewClient()}.invoke),
	)
}

func (a API) generate(_ http.Header, r *http.Request) (userkeys.Keys, error) {
	user, err := userkeys.SignedIn(r, a.Access)
	if err != nil {
		return userkeys.Keys{}, err
	}
	if err := a.NewSecrets.Take(1, string(user), access.Network(a.Proxies.Client(r))); err != nil {
		return userkeys.Keys{}, err
	}
	// This comes first, so that nothing can fail between making a secret and showing it.
	calendar, err := a.Catalog.Calendar(r.Context())
	if err != nil {
		return userkeys.Keys{}, err
	}
	pair, err := a.Ledger.GeneratePair(r.Context(), user)
	return userkeys.KeysOf(pair, calendar), err
}
