// Package userkeys serves the routes of the user keys API that only read.
package userkeys

import (
	"net/http"
	"slices"

	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/web/dialect/userkeys"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models  *projections.Models
	Catalog *catalog.Catalog
	Access  *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return slices.Concat(
		userkeys.Routes(http.MethodGet, "/user/get/login", a.user),
		userkeys.Routes(http.MethodGet, "/user/get/keys", a.keys),
	)
}

func (a API) user(_ http.Header, r *http.Request) (userkeys.User, error) {
	id, err := userkeys.SignedIn(r, a.Access)
	if err != nil {
		return userkeys.User{}, err
	}
	account, err := a.Models.User(r.Context(), id)
	return userkeys.UserOf(account), err
}

func (a API) keys(_ http.Header, r *http.Request) (userkeys.Keys, error) {
	id, err := userkeys.SignedIn(r, a.Access)
	if err != nil {
		return userkeys.Keys{}, err
	}
	pair, err := a.Models.UserPair(r.Context(), id)
	if err != nil {
		return userkeys.Keys{}, err
	}
	calendar, err := a.Catalog.Calendar(r.Context())
	return userkeys.KeysOf(pair, calendar), err
}
