// Package partner holds what the two sides of the partner API share: its signed parameters and its replies.
package partner

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/web/httpio"
)

// Actor is who the history names for this API, all of whose callers share one secret.
const Actor domain.Actor = "partner"

// The API's own codes.
const (
	codeBadInput = 1001
	codeNotFound = 1002
	codeInternal = 1003
)

type reply[T any] struct {
	Code int    `json:"code"`
	Msg  string `json:"msg"`
	Data T      `json:"data"`
}

// Route returns a route whose requests are signed with secret. An empty secret lets no one in.
func Route[T any](secret, path string, serve func(*http.Request, Params) (T, error)) httpio.Route {
	return httpio.Route{Method: http.MethodPost, Path: path, Fail: fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		params, err := readParams(r)
		if err == nil {
			err = params.authenticate(secret)
		}
		if err != nil {
			return err
		}
		httpio.KnowCustomer(r, string(Actor))
		data, err := serve(r, params)
		if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, reply[T]{0, "success", data})
	}}
}

func fail(w http.ResponseWriter, err error) {
	status, body := httpio.Status(err), reply[*struct{}]{Code: codeBadInput, Msg: httpio.Explain(err, map[string]string{"costLimit": "totalCostLimit"})}
	switch domain.KindOf(err) {
	case domain.Unauthenticated:
		body.Code = http.StatusUnauthorized
	case domain.NotFound:
		body.Code, body.Msg = codeNotFound, "API Key not found"
	case domain.Failed:
		status, body.Code = http.StatusInternalServerError, codeInternal
	case domain.Conflict:
		status = http.StatusBadRequest
	default:
	}
	_ = httpio.WriteJSON(w, status, body) // It always encodes.
}
