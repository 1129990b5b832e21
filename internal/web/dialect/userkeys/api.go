// Package userkeys holds what the two sides of the user keys API share: its replies, its forms and its cookie.
package userkeys

import (
	"errors"
	"net/http"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/httpio"
)

// The API's own codes.
const (
	codeBadInput    = 40000
	codeNotSignedIn = 40100
	codeNotAllowed  = 40101
	codeNotFound    = 40400
	codeInternal    = 50000
	codeExhausted   = 50001
)

// fields are this API's names for the domain's.
var fields = map[string]string{
	"login": "userAccount", "email": "userEmail", "name": "userAccount or userEmail",
	"password": "userPassword", "passwordAgain": "checkPassword", "params": "userRequestParams",
}

type reply[T any] struct {
	Code    int    `json:"code"`
	Data    T      `json:"data"`
	Message string `json:"message"`
}

// Routes returns a route both bare and under /api. serve may add to the reply's header.
func Routes[T any](method, path string, serve func(http.Header, *http.Request) (T, error)) []httpio.Route {
	answer := func(w http.ResponseWriter, r *http.Request) error {
		// No other site has any business here, so a GET is held to the rule for a POST.
		if err := httpio.CheckSameSite(&http.Request{Method: http.MethodPost, Host: r.Host, URL: r.URL, Header: r.Header}); err != nil {
			return err
		}
		data, err := serve(w.Header(), r)
		if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, reply[T]{0, data, "ok"})
	}
	return []httpio.Route{
		{Method: method, Path: path, Serve: answer, Fail: fail},
		{Method: method, Path: "/api" + path, Serve: answer, Fail: fail},
	}
}

func fail(w http.ResponseWriter, err error) {
	_ = httpio.WriteJSON(w, http.StatusOK, reply[*struct{}]{Code: codeOf(err), Message: httpio.Explain(err, fields)}) // It always encodes.
}

func codeOf(err error) int {
	if errors.Is(err, access.ErrThrottled) || errors.Is(err, domain.ErrTooManyKeys) {
		return codeNotAllowed
	}
	switch domain.KindOf(err) {
	case domain.Invalid, domain.Conflict, domain.TooLarge:
		return codeBadInput
	case domain.Unauthenticated:
		return codeNotSignedIn
	case domain.Forbidden:
		return codeNotAllowed
	case domain.NotFound:
		return codeNotFound
	case domain.Throttled:
		return codeExhausted
	default:
		return codeInternal
	}
}
