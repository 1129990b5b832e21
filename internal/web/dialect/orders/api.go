// Package orders holds what the two sides of the orders API share: one route, whose form says whether
// it reads or writes, and its errors.
package orders

import (
	"errors"
	"maps"
	"net/http"
	"net/url"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/httpio"
)

// Actor is who the history names for a merchant.
const Actor domain.Actor = "merchant"

// FormID names the hidden field that tells each copy of the top-up form from the others.
const FormID = "form_id"

// ErrAuth marks a store's failure while the key was being checked, which this API tells from any other.
var ErrAuth = errors.New("check the key")

var errMissingKey = &domain.Error{Kind: domain.Unauthenticated, Code: "MISSING_KEY", Problem: "missing key"}

// Fields are those of a request's query and form. The form wins.
type Fields url.Values

// ReadFields leaves the body to be read again.
func ReadFields(r *http.Request) (Fields, error) {
	fields, err := httpio.Query(r)
	if err != nil || !httpio.IsForm(r) {
		return Fields(fields), err
	}
	body, err := httpio.PeekBody(r)
	if err != nil {
		return nil, err
	}
	form, err := httpio.Form(r, body)
	maps.Copy(fields, form)
	return Fields(fields), err
}

// Raw returns a field as it was sent.
func (f Fields) Raw(name string) string { return url.Values(f).Get(name) }

// Get returns a field without the space around it.
func (f Fields) Get(name string) string { return strings.TrimSpace(f.Raw(name)) }

// Action returns what is asked for, in lower case.
func (f Fields) Action() string { return strings.ToLower(f.Get("action")) }

// Handler answers a request that has a key, which it must check before all else.
type Handler func(w http.ResponseWriter, r *http.Request, key string, fields Fields) error

// WriteRoutes returns the routes for the action add.
func WriteRoutes(serve Handler) []httpio.Route { return routes(adds, serve) }

// ReadRoutes returns the routes for every other request, also one that cannot be read.
func ReadRoutes(serve Handler) []httpio.Route {
	return routes(func(r *http.Request) bool { return !adds(r) }, serve)
}

func adds(r *http.Request) bool {
	fields, err := ReadFields(r)
	return err == nil && fields.Action() == "add"
}

func routes(when func(*http.Request) bool, serve Handler) []httpio.Route {
	answer := func(w http.ResponseWriter, r *http.Request) error {
		fields, err := ReadFields(r)
		if err != nil {
			return err
		} else if fields.Get("key") == "" {
			return errMissingKey
		}
		for _, key := range account.KeySpellings(fields.Get("key")) {
			if err = serve(w, r, key, fields); !errors.Is(err, domain.ErrKeyNotFound) {
				break
			}
		}
		if !errors.Is(err, domain.ErrKeyNotFound) && !errors.Is(err, domain.ErrDisabled) && !errors.Is(err, ErrAuth) {
			httpio.KnowCustomer(r, string(Actor))
		}
		return err
	}
	// Generic clients of this kind of API add /api/v2 to the address that they are given.
	return []httpio.Route{
		{Method: http.MethodPost, Path: "/api", When: when, Fail: fail, Serve: answer},
		{Method: http.MethodPost, Path: "/api/v2", When: when, Fail: fail, Serve: answer},
	}
}

// Problem is an error as this API shows it.
type Problem struct {
	Error string `json:"error"`
}

// documented are the errors that this API has words of its own for.
var documented = []struct {
	cause  error
	status int
	text   string
}{
	{ErrAuth, http.StatusInternalServerError, "auth error"},
	{domain.ErrKeyNotFound, http.StatusUnauthorized, "invalid key"},
	{domain.ErrDisabled, http.StatusUnauthorized, "key disabled"},
	{account.ErrInvalidQuantity, http.StatusBadRequest, "invalid quantity"},
	{account.ErrInvalidLink, http.StatusBadRequest, "invalid link"},
	{domain.ErrInsufficientCredit, http.StatusBadRequest, "insufficient credit"},
	{domain.ErrOrderNotFound, http.StatusNotFound, "order not found"},
}

// Describe returns the status and the body for an error.
func Describe(err error) (int, Problem) {
	for _, known := range documented {
		if errors.Is(err, known.cause) {
			return known.status, Problem{known.text}
		}
	}
	if domain.KindOf(err) == domain.Failed {
		return http.StatusInternalServerError, Problem{"db error"}
	}
	return httpio.Status(err), Problem{httpio.Explain(err, nil)}
}

func fail(w http.ResponseWriter, err error) {
	status, problem := Describe(err)
	_ = httpio.WriteJSON(w, status, problem) // It always encodes.
}
