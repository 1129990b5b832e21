// Package outcall calls the services behind invoked endpoints. The operator chooses the method, the
// host and the path; a caller supplies parameters and nothing else.
package outcall

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/formats/strictjson"
)

// maxQuery is about where common servers stop reading a request line.
const maxQuery = 8000

// Call is a request that is ready to send.
type Call struct {
	method, url, body string
}

// Prepare makes a call of an upstream and a caller's JSON, which may be empty. The JSON becomes the
// query of a GET, and the body of anything else.
func Prepare(to settings.Upstream, params string) (Call, error) {
	call := Call{method: to.Method, url: to.URL}
	switch {
	case strings.TrimSpace(params) == "":
		return call, nil
	case !jsontext.Value(params).IsValid():
		return Call{}, domain.InvalidField("params", "must hold valid JSON, with no name given twice")
	case strictjson.Check([]byte(params)) != nil:
		return Call{}, domain.InvalidField("params", "must hold no NUL character, and be at most 32 levels deep")
	case to.Method != http.MethodGet:
		call.body = params
		return call, nil
	}
	target, err := url.Parse(to.URL)
	if err != nil {
		return Call{}, withoutURL(err)
	}
	query, err := queryOf(params, target.Query())
	if err != nil {
		return Call{}, err
	}
	if target.RawQuery != "" && query != "" {
		target.RawQuery += "&"
	}
	target.RawQuery += query
	call.url = target.String()
	return call, nil
}

// queryOf encodes an object's members. An array repeats its name, and null is left out.
func queryOf(params string, fixed url.Values) (string, error) {
	var members map[string]jsontext.Value
	if json.Unmarshal([]byte(params), &members) != nil {
		return "", domain.InvalidField("params", "must hold a JSON object, since this endpoint takes a query")
	}
	query, size := url.Values{}, 0
	tooLong := domain.InvalidField("params", "must make a query of at most %d bytes", maxQuery)
	for name, value := range members {
		for own := range fixed {
			if strings.EqualFold(own, name) { // Some servers ignore case.
				return "", domain.InvalidField("params", "must not set %q, which the endpoint sets itself", name)
			}
		}
		items := []jsontext.Value{value}
		if value.Kind() == '[' {
			if err := json.Unmarshal(value, &items); err != nil {
				return "", err
			}
		}
		for _, item := range items {
			if item.Kind() == 'n' {
				continue
			}
			// A long name before a long array would multiply, so this cannot wait for the encoding.
			if size += len(name) + 1; size > maxQuery {
				return "", tooLong
			}
			query.Add(name, textOf(item))
		}
	}
	encoded := query.Encode()
	if len(encoded) > maxQuery {
		return "", tooLong
	}
	return encoded, nil
}

// textOf returns a string's own text, and any other value as it was spelt.
func textOf(value jsontext.Value) string {
	if text, err := jsontext.AppendUnquote(nil, value); err == nil {
		return string(text)
	}
	return string(value)
}
