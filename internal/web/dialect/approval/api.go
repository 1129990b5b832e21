// Package approval holds what the two sides of the approval API share: its replies, its statuses and
// its two ways of knowing a caller.
package approval

import (
	"errors"
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/httpio"
)

type reply[T any] struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Data    T      `json:"data"`
}

// Route returns the route with this name. serve may add to the reply's header.
func Route[T any](name string, serve func(http.Header, *http.Request) (T, error)) httpio.Route {
	return httpio.Route{Method: http.MethodPost, Path: "/api/v1/api-key/" + name, Fail: fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		if err := httpio.CheckSameSite(r); err != nil {
			return err
		}
		data, err := serve(w.Header(), r)
		if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, reply[T]{0, "success", data})
	}}
}

func fail(w http.ResponseWriter, err error) {
	if errors.Is(err, domain.ErrAccountErased) {
		err = domain.ErrKeyNotFound
	}
	status := httpio.Status(err)
	switch status {
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	_ = httpio.WriteJSON(w, status, reply[*struct{}]{Code: status, Message: httpio.Explain(err, nil)}) // It always encodes.
}

// Status is a key's status as this API numbers it.
type Status int64

// The statuses.
const (
	Closed  Status = -1
	Applied Status = 0
	InUse   Status = 1
)

var statuses = map[Status]account.Status{Closed: account.Disabled, Applied: account.Pending, InUse: account.Active}

// Domain returns the status that a number stands for, if it is one of the three.
func (s Status) Domain() (status account.Status, known bool) {
	status, known = statuses[s]
	return status, known
}

// StatusOf returns the number for a status.
func StatusOf(status account.Status) Status {
	for number, meaning := range statuses {
		if meaning == status {
			return number
		}
	}
	return Closed
}
