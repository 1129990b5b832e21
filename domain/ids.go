package domain

import (
	"encoding/hex"
	"strings"
)

// An account's id ends in 15 hex digits. Its keys and holds repeat them in their own ids, so each
// leads to its account with no look-up.
const (
	accountPrefix = "acct_"
	holdPrefix    = "hold_"
	accountDigits = 15
)

type (
	// AccountID names an account.
	AccountID string
	// KeyID names a key. It is a UUID (version 8, which leaves the bits to the issuer).
	KeyID string
	// HoldID names a hold.
	HoldID string
	// Actor says who caused an event: a token, an API or an account's own user.
	Actor string
	// Sealed is text encrypted with an account's data key. The domain only carries it.
	Sealed string
	// Entropy is the randomness that makes an id.
	Entropy [8]byte
)

func (e Entropy) digits() string { return hex.EncodeToString(e[:])[:accountDigits] }

// NewAccountID makes an account's id.
func NewAccountID(random Entropy) AccountID { return AccountID(accountPrefix + random.digits()) }

// Valid reports whether the id has the form of an account's.
func (id AccountID) Valid() bool {
	digits, ok := strings.CutPrefix(string(id), accountPrefix)
	return ok && len(digits) == accountDigits && strings.Trim(digits, "0123456789abcdef") == ""
}

// KeyPrefix returns what the ids of all the account's keys begin with.
func (id AccountID) KeyPrefix() string {
	own := string(id[len(accountPrefix):])
	return own[:8] + "-" + own[8:12] + "-8" + own[12:]
}

// NewKeyID makes the id of a key in this account.
func (id AccountID) NewKeyID(random Entropy) KeyID {
	rest := random.digits()
	return KeyID(id.KeyPrefix() + "-8" + rest[:3] + "-" + rest[3:])
}

// NewHoldID makes the id of a hold in this account.
func (id AccountID) NewHoldID(random Entropy) HoldID {
	return HoldID(holdPrefix + string(id[len(accountPrefix):]) + random.digits())
}

// Valid reports whether the id has the length and the letters of a key's.
func (id KeyID) Valid() bool {
	return id.Account().Valid() && strings.Trim(string(id), "0123456789abcdef-") == ""
}

// Account returns the key's account. It is not [AccountID.Valid] if the id is malformed.
func (id KeyID) Account() AccountID {
	if len(id) != len("00000000-0000-0000-0000-000000000000") {
		return ""
	}
	return AccountID(accountPrefix + id[:8] + id[9:13] + id[15:18])
}

// Account returns the hold's account. It is not [AccountID.Valid] if the id is malformed.
func (id HoldID) Account() AccountID {
	digits, ok := strings.CutPrefix(string(id), holdPrefix)
	if !ok || len(digits) != 2*accountDigits {
		return ""
	}
	return AccountID(accountPrefix + digits[:accountDigits])
}

// CredentialID names a provider's credential. That is kept outside the history, so that it can be destroyed.
type CredentialID string

// NewCredentialID makes a credential's id.
func NewCredentialID(random Entropy) CredentialID { return CredentialID("cred_" + random.digits()) }
