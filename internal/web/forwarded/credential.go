package forwarded

import (
	"net/http"
	"slices"
	"strings"

	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
)

func (c *Call) readCredential(header http.Header) {
	keys := slices.Concat(header["X-Api-Key"], header["X-Goog-Api-Key"], header["Api-Key"], c.query["key"])
	for _, value := range header["Authorization"] {
		// Any other scheme counts whole, as a credential that the ledger does not know.
		if scheme, key, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Bearer") {
			value = strings.TrimSpace(key)
		}
		keys = append(keys, value)
	}
	keys = slices.Compact(slices.DeleteFunc(keys, func(key string) bool { return key == "" }))

	proof, partial := signature.FromQuery(c.query)
	// Beside a key, a lone Timestamp or Signature is a parameter of the API's own.
	c.Signed = c.query.Has("AccessKeyId") || (partial != nil && len(keys) == 0)
	switch {
	case c.Signed && len(keys) == 0 && proof != nil:
		c.Proof = proof
	case c.Signed && len(keys) == 0:
		c.Unproven = account.CodeBadSignature
	case !c.Signed && len(keys) == 1:
		c.Bearer = keys[0]
	default:
		c.Unproven = account.CodeNotFound
	}
}
