package seal

import (
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"keyledger/domain"
)

// DataKey seals one account's text. A nil key is an erased account's, and opens everything as "".
type DataKey struct {
	account domain.AccountID
	raw     []byte
	aead    cipher.AEAD
}

// NewDataKey makes a key for a new account. It is lost unless [Vault.Store] is called.
func NewDataKey(account domain.AccountID) *DataKey { return newDataKey(account, randomKey()) }

func newDataKey(account domain.AccountID, raw []byte) *DataKey {
	return &DataKey{account, raw, newAEAD(derive(raw, "seal"))}
}

func derive(key []byte, purpose string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(purpose))
	return mac.Sum(nil)
}

// Seal encrypts text. Empty text stays empty, so that an absent field is seen to be absent.
func (k *DataKey) Seal(text string) domain.Sealed {
	if text == "" {
		return ""
	}
	return domain.Sealed(base64.RawURLEncoding.EncodeToString(encrypt(k.aead, []byte(text), string(k.account))))
}

// Open decrypts what Seal made.
func (k *DataKey) Open(sealed domain.Sealed) (string, error) {
	if k == nil || sealed == "" {
		return "", nil
	}
	text, err := base64.RawURLEncoding.DecodeString(string(sealed))
	if err == nil {
		text, err = k.aead.Open(nil, nil, text, []byte(k.account))
	}
	if err != nil {
		return "", fmt.Errorf("unseal a field of %s: %w", k.account, err)
	}
	return string(text), nil
}

// Digest is a keyed hash of input that may be personal. Once the account is erased, no guess can be
// tested against it.
func (k *DataKey) Digest(purpose string, parts ...string) string {
	return digest(hmac.New(sha256.New, derive(k.raw, "digest")), nil, purpose, parts)
}
