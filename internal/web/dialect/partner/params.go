package partner

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/auth/signature"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/httpio"
)

var (
	errNoSign  = &domain.Error{Kind: domain.Unauthenticated, Code: "UNSIGNED", Problem: "Missing authentication parameter: sign"}
	errBadSign = &domain.Error{Kind: domain.Unauthenticated, Code: "BAD_SIGNATURE", Problem: "Invalid signature"}

	// smuggled finds another parameter inside a value. The signed text has no escaping, so the signature
	// on a key with a limit would also fit a key with none, whose name ends in "&totalCostLimit=100".
	smuggled = regexp.MustCompile(`&(name|totalCostLimit|expiresAt|key_name|key_id|timestamp|sign)=`)
)

// Params is a request's query and body merged, each value as the JSON that it was sent as.
type Params map[string]jsontext.Value

// String returns a parameter that is a string, or "".
func (p Params) String(name string) string {
	var text string
	_ = json.Unmarshal(p[name], &text) // Any other type counts as absent.
	return text
}

// Text returns a parameter that is a string, or a number as it was written, or "".
func (p Params) Text(name string) string {
	if p[name].Kind() == '0' {
		return string(p[name])
	}
	return p.String(name)
}

// Blank reports whether a parameter is absent, null, or a string with nothing but space in it.
func (p Params) Blank(name string) bool {
	value := p[name]
	return len(value) == 0 || value.Kind() == 'n' || value.Kind() == '"' && strings.TrimSpace(p.String(name)) == ""
}

func readParams(r *http.Request) (Params, error) {
	query, err := httpio.Query(r)
	if err != nil {
		return nil, err
	}
	body, err := httpio.ReadBody(r, httpio.MaxBody)
	if err != nil {
		return nil, err
	}
	params := Params{}
	if err := params.merge(query); err != nil {
		return nil, err
	}
	switch trimmed := bytes.TrimSpace(body); {
	case len(trimmed) == 0:
		return params, nil
	case httpio.IsForm(r) && trimmed[0] != '{': // curl -d calls JSON a form unless it is told otherwise.
		form, err := httpio.Form(r, body)
		return params, cmp.Or(err, params.merge(form))
	}
	var fields Params
	err = cmp.Or(strictjson.Check(body), strictjson.Decode(body, &fields, strictjson.IgnoreUnknown))
	maps.Copy(params, fields)
	return params, err
}

func (p Params) merge(values url.Values) (err error) {
	for name, all := range values {
		if len(all) > 1 {
			return domain.InvalidField(strictjson.Shorten(name), "is given twice")
		}
		if p[name], err = jsontext.AppendQuote(nil, all[0]); err != nil {
			return domain.InvalidField(strictjson.Shorten(name), "must be valid UTF-8")
		}
	}
	return nil
}

// authenticate checks the signature, and removes it.
func (p Params) authenticate(secret string) error {
	sign := p.Text("sign")
	if delete(p, "sign"); sign == "" {
		return errNoSign
	} else if len(p) > domain.MaxBatch {
		return domain.InvalidField("", "a request may have at most %d parameters", domain.MaxBatch)
	}
	for name, value := range p {
		if strings.ContainsAny(name, "&=") {
			return domain.InvalidField("", "a parameter's name must not contain & or =")
		}
		if smuggled.MatchString(signature.PlainText(value)) {
			return domain.InvalidField(strictjson.Shorten(name), "must not contain & followed by a parameter's name and =")
		}
	}
	if secret == "" || !signature.CheckParams(p, secret, sign) {
		return errBadSign
	}
	return nil
}
