package httpio

import (
	"errors"
	"net/http"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
)

// Unavailable is all that a caller is told of a failed store. The cause goes to the log.
const Unavailable = "the ledger cannot answer right now; try again"

var jsonType, noStore, noSniff = []string{"application/json"}, []string{"no-store"}, []string{"nosniff"}

// WriteJSON answers with a value. A Content-Type that is already set is kept.
func WriteJSON(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	header := w.Header()
	if header["Content-Type"] == nil {
		header["Content-Type"] = jsonType
	}
	header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // It fails only when the caller has gone.
	return nil
}

// WriteBareJSON answers a POST with 200 and JSON that is ready, and has no text of a caller's in it. That
// needs none of WriteJSON's other headers.
func WriteBareJSON(w http.ResponseWriter, body []byte) {
	w.Header()["Content-Type"] = jsonType
	_, _ = w.Write(body)
}

// Status returns the HTTP status for an error. Anything but a [*domain.Error] is a store's failure.
func Status(err error) int {
	if errors.Is(err, ErrNoMethod) {
		return http.StatusMethodNotAllowed
	}
	return statuses[domain.KindOf(err)]
}

var statuses = map[domain.ErrorKind]int{
	domain.Failed: http.StatusServiceUnavailable, domain.Invalid: http.StatusBadRequest,
	domain.NotFound: http.StatusNotFound, domain.Conflict: http.StatusConflict,
	domain.Unauthenticated: http.StatusUnauthorized, domain.Forbidden: http.StatusForbidden,
	domain.TooLarge: http.StatusRequestEntityTooLarge, domain.Throttled: http.StatusTooManyRequests,
}

// Explain returns what a caller may be told of an error. fields gives an API's own names for those of /v1.
func Explain(err error, fields map[string]string) string {
	refusal, ok := errors.AsType[*domain.Error](err)
	if !ok {
		return Unavailable
	}
	if own, renamed := fields[refusal.Field]; renamed {
		return own + " " + refusal.Problem
	}
	return refusal.Error()
}
