// Package native holds the forms that the two sides of /v1 share.
package native

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/httpio"
)

// Handler serves a route for an operator whose role has been checked.
type Handler func(w http.ResponseWriter, r *http.Request, by access.Operator) error

// Route returns a route for admins, and for the other roles given.
func Route(tokens *access.Tokens, method, path string, serve Handler, others ...domain.Role) httpio.Route {
	return httpio.Route{Method: method, Path: path, Fail: Fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		operator, err := tokens.Require(r.Context(), access.Bearer(r), others...)
		if err := cmp.Or(err, httpio.CheckSameSite(r)); err != nil {
			return err
		}
		httpio.KnowOperator(r)
		// A write takes its input in its body. ?credits=3 must not be ignored in silence.
		if method != http.MethodGet && r.URL.RawQuery != "" {
			if _, err := Query(r); err != nil {
				return err
			}
		}
		return serve(w, r, operator)
	}}
}

type problem struct {
	Status int    `json:"status"`
	Title  string `json:"title"`
	Code   string `json:"code"`
	Detail string `json:"detail"`
}

// Fail writes an error as application/problem+json.
func Fail(w http.ResponseWriter, err error) {
	status := httpio.Status(err)
	switch status {
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.Header().Set("Content-Type", "application/problem+json")
	_ = httpio.WriteJSON(w, status, problem{status, http.StatusText(status), CodeOf(err), httpio.Explain(err, nil)}) // It always encodes.
}

// CodeOf returns the stable code of an error.
func CodeOf(err error) string {
	if refusal, ok := errors.AsType[*domain.Error](err); ok {
		return refusal.Code
	}
	return "UNAVAILABLE"
}

// Query returns a request's query, and refuses a parameter that is repeated or not among those given.
func Query(r *http.Request, known ...string) (url.Values, error) {
	query, err := httpio.Query(r)
	for name, values := range query {
		switch {
		case !slices.Contains(known, name):
			return nil, domain.InvalidField(strictjson.Shorten(name), "is not a known parameter")
		case len(values) > 1:
			return nil, domain.InvalidField(name, "is given twice")
		}
	}
	return query, err
}

// OrderNumber returns the number of the order in a request's path.
func OrderNumber(r *http.Request) (account.OrderNumber, error) {
	number, valid := account.ParseOrderNumber(httpio.Var(r, "id"))
	if !valid {
		return 0, domain.ErrOrderNotFound
	}
	return number, nil
}

// OneOf returns a parameter that is absent or has one of the given values.
func OneOf[S ~string](query url.Values, name string, allowed ...S) (S, error) {
	value := S(query.Get(name))
	if value != "" && !slices.Contains(allowed, value) {
		return "", domain.InvalidField(name, "must be one of %q", allowed)
	}
	return value, nil
}

// WriteList answers with one page of a list. next is empty at the end.
func WriteList[T, Item any](w http.ResponseWriter, items []T, next string, form func(T) Item) error {
	list := struct {
		Items []Item  `json:"items"`
		Next  *string `json:"next"`
	}{make([]Item, len(items)), OrNull(next)}
	for i, item := range items {
		list.Items[i] = form(item)
	}
	return httpio.WriteJSON(w, http.StatusOK, list)
}

// OrNull turns a zero value into JSON's null.
func OrNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return new(value)
}
