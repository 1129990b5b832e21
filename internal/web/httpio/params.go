package httpio

import (
	"bytes"
	"cmp"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"

	"github.com/gorilla/mux"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
)

// Var returns a variable of the route's path, decoded. Text that no store could hold comes back as a
// control character, which names nothing and is no valid name.
func Var(r *http.Request, name string) string {
	value, err := url.PathUnescape(mux.Vars(r)[name])
	if err != nil || domain.CheckText(name, value, domain.MaxText) != nil {
		return "\x1a"
	}
	return value
}

// Query returns a request's query. Unlike [url.URL.Query], it drops nothing in silence.
func Query(r *http.Request) (url.Values, error) { return parseValues("the query", r.URL.RawQuery) }

// IsForm reports whether a request's body is a URL-encoded or multipart form.
func IsForm(r *http.Request) bool {
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return kind == "application/x-www-form-urlencoded" || kind == "multipart/form-data"
}

// Form returns the fields of a URL-encoded or multipart body.
func Form(r *http.Request, body []byte) (url.Values, error) {
	kind, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if kind != "multipart/form-data" {
		return parseValues("the form", string(body))
	}
	// The body is in memory and within its limit, so no part goes to a file.
	form, err := multipart.NewReader(bytes.NewReader(body), params["boundary"]).ReadForm(2 * MaxBody)
	if err != nil {
		return nil, domain.InvalidField("the form", "is not valid multipart/form-data")
	}
	return form.Value, checkValues(form.Value)
}

func parseValues(what, encoded string) (url.Values, error) {
	values, err := url.ParseQuery(encoded)
	if err != nil {
		return nil, domain.InvalidField(what, "is not validly URL-encoded")
	}
	return values, checkValues(values)
}

func checkValues(values url.Values) error {
	for name, all := range values {
		for _, value := range all {
			if err := cmp.Or(domain.CheckText("a parameter's name", name, MaxBody), domain.CheckText(strictjson.Shorten(name), value, MaxBody)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Int reads a whole number from low to high, or returns fallback if the parameter is absent or empty.
func Int(values url.Values, name string, fallback, low, high int64) (int64, error) {
	if values.Get(name) == "" {
		return fallback, nil
	}
	number, err := strconv.ParseInt(values.Get(name), 10, 64)
	if err != nil || number < low || number > high {
		return 0, domain.InvalidField(name, "must be a whole number from %d to %d", low, high)
	}
	return number, nil
}
