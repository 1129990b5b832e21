// Package forwarded reads a customer's call from the request in which a gateway asks about it. The
// upstream reads the same call again in its own way, so whatever has two readings counts against it.
package forwarded

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
)

// Route is where gateways ask.
const Route = "/v1/forward-auth"

// Call is a customer's call to the protected API.
type Call struct {
	// Bearer or Proof is the credential, unless Unproven gives the reason that there is not exactly one.
	Bearer   string
	Proof    *signature.Proof
	Unproven account.Code
	// Signed means that the caller tried to sign, and so expects the distributor API's errors.
	Signed bool

	// Path is decoded but not cleaned. It is empty if it is Ambiguous, or the gateway sent no URI.
	Path      string
	Ambiguous bool

	query url.Values
	// wholeQuery means that the upstream can find no parameter that query lacks.
	wholeQuery bool
}

// Read reads the call that a gateway's request describes.
func Read(r *http.Request) Call {
	var call Call
	switch uris := customerURIs(r); len(uris) {
	case 0:
	case 1:
		path, rawQuery, _ := strings.Cut(uris[0], "?")
		query, err := url.ParseQuery(rawQuery)
		// Some servers end a query at a #, and some do not.
		call.query, call.wholeQuery = query, err == nil && !strings.Contains(rawQuery, "#")
		call.Path = decodePath(path)
		call.Ambiguous = call.Path == ""
	default:
		call.Ambiguous = true
	}
	call.readCredential(r.Header)
	return call
}

// customerURIs prefers the suffix: Envoy, which sends one, may pass on a customer's X-Forwarded-Uri.
func customerURIs(r *http.Request) []string {
	// EscapedPath alone would turn %2F into a slash, in a path that also has a byte that it would escape.
	suffix, below := strings.CutPrefix(cmp.Or(r.URL.RawPath, r.URL.EscapedPath()), Route)
	switch {
	case !below:
		return nil
	case suffix != "":
		return []string{suffix + "?" + r.URL.RawQuery}
	}
	return r.Header["X-Forwarded-Uri"]
}
