package distributor

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/web/httpio"
)

// ownNames are this API's for the fields that an error can name.
var ownNames = map[string]string{
	"monthlyQuota": "monthly_quota", "ratePerMinute": "rate_limit", "maxTimeRange": "max_time_range", "lifetimeSeconds": "expires_in",
	"maxKeys": "max_sub_keys", "accessKeys": "access_keys",
}

type outcome struct {
	Success bool   `json:"success"`
	Error   string `json:"error,omitzero"`
	Msg     string `json:"msg"`
}

// Refusal is this API's error body, which forward auth also gives to a caller who signs.
type Refusal outcome

// RefusalOf returns the body for a reason.
func RefusalOf(reason string) Refusal { return Refusal{Error: reason, Msg: reason} }

// Returning makes a handler of a function whose result is the reply's data.
func Returning[T any](serve func(Call) (T, error)) Handler {
	return func(w http.ResponseWriter, call Call) error {
		data, err := serve(call)
		if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, struct {
			Success bool `json:"success"`
			Data    T    `json:"data"`
		}{true, data})
	}
}

// Doing makes a handler of a function that has no result.
func Doing(serve func(Call) error) Handler {
	return func(w http.ResponseWriter, call Call) error {
		if err := serve(call); err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, outcome{Success: true, Msg: "Operation successful"})
	}
}

func fail(w http.ResponseWriter, err error) {
	status, text := httpio.Status(err), httpio.Explain(err, ownNames)
	switch domain.KindOf(err) {
	case domain.NotFound, domain.Conflict:
		status = http.StatusBadRequest
	case domain.Failed:
		status = http.StatusInternalServerError
	default:
	}
	_ = httpio.WriteJSON(w, status, RefusalOf(text)) // It always encodes.
}
