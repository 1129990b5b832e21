package history

import (
	"strings"

	"keyledger/domain"
)

// The streams that are not an account's.
const (
	PricesStream       = "prices"
	EndpointsStream    = "endpoints"
	UpstreamsStream    = "upstreams"
	TokensStream       = "tokens"
	CalendarStream     = "calendar"
	OrderNumbersStream = "order-numbers"
	// KeyringStream holds the wrapped key behind every keyed hash.
	KeyringStream = "keyring"
)

const (
	accountPrefix = "account-"
	dataKeyPrefix = "datakey-"
	claimPrefix   = "claim-"
)

// AccountStream returns the stream of an account and all its keys.
func AccountStream(id domain.AccountID) string { return accountPrefix + string(id) }

// DataKeyStream returns the stream that holds an account's wrapped data key.
func DataKeyStream(id domain.AccountID) string { return dataKeyPrefix + string(id) }

// CredentialStream returns the stream that holds a provider's wrapped credential. It is named as a data
// key's is, and so is kept out of the history, wrapped again and erased in just the same way.
func CredentialStream(id domain.CredentialID) string { return dataKeyPrefix + string(id) }

// ClaimStream returns the stream that says which account holds the name with this keyed hash.
func ClaimStream(digest string) string { return claimPrefix + digest }

// AccountOf returns the account whose stream this is, if it is one's.
func AccountOf(stream string) (domain.AccountID, bool) {
	id, ok := strings.CutPrefix(stream, accountPrefix)
	return domain.AccountID(id), ok
}

// DataKeyOwner returns the account whose data key a stream holds, if it holds one. For a
// [CredentialStream] it also reports true, with an id that is no account's.
func DataKeyOwner(stream string) (domain.AccountID, bool) {
	id, ok := strings.CutPrefix(stream, dataKeyPrefix)
	return domain.AccountID(id), ok
}

// Chained reports whether a stream is part of the history. Wrapped keys and claims are not, since
// erasure destroys them: they have no envelope and no hash.
func Chained(stream string) bool {
	return stream != KeyringStream && !strings.HasPrefix(stream, dataKeyPrefix) && !strings.HasPrefix(stream, claimPrefix)
}
