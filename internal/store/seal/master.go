// Package seal keeps secrets and personal data out of the log's clear text.
//
// Each account has a data key that seals its text, and one more key makes every keyed hash. The
// master key only wraps those keys, so it can be replaced without touching history, and destroying
// a data key erases its account's person and nothing else.
package seal

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	keyBytes = 32
	wrapType = "KeyWrapped"
	// maxWraps is far more replacements of the master key than any ledger will see.
	maxWraps = 1000
)

// ErrWrongMasterKey means that a key in the log is wrapped by another master key.
var ErrWrongMasterKey = errors.New("the master key is not this log's own; set KEYLEDGER_MASTER_KEY to the one that it was created with, or last given")

// MasterKey wraps the keys that are kept in the log.
type MasterKey struct {
	id   string
	aead cipher.AEAD
}

// GenerateMasterKey returns a new master key in the form that [ParseMasterKey] reads.
func GenerateMasterKey() string { return base64.StdEncoding.EncodeToString(randomKey()) }

// ParseMasterKey reads 32 bytes in base64.
func ParseMasterKey(text string) (MasterKey, error) {
	raw, err := base64.StdEncoding.DecodeString(strings.TrimSpace(text))
	if err != nil || len(raw) != keyBytes {
		return MasterKey{}, errors.New("must be 32 bytes in base64, as `openssl rand -base64 32` prints")
	}
	fingerprint := sha256.Sum256(append([]byte("keyledger master key "), raw...))
	return MasterKey{hex.EncodeToString(fingerprint[:8]), newAEAD(raw)}, nil
}

// wrap is the stored form of a key. The stream's name is authenticated, so a wrap cannot be moved.
type wrap struct {
	MasterKey string `json:"masterKey"`
	Wrapped   []byte `json:"wrapped"`
}

// Fingerprint names the key without giving it away.
func (m MasterKey) Fingerprint() string { return m.id }

func (m MasterKey) store(ctx context.Context, log eventlog.Log, stream string, revision int64, key []byte) error {
	return appendJSON(ctx, log, stream, revision, wrapType, wrap{m.id, encrypt(m.aead, key, stream)})
}

func appendJSON[T any](ctx context.Context, log eventlog.Log, stream string, revision int64, recordType string, content T) error {
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	return eventlog.AppendSurely(ctx, log, stream, revision, []eventlog.Record{{ID: history.NewID(), Type: recordType, Data: data}})
}

// load returns the key in a stream, or nil if there is no such stream.
func (m MasterKey) load(ctx context.Context, log eventlog.Log, stream string) ([]byte, error) {
	wraps, err := log.Read(ctx, stream, 0, maxWraps)
	if err != nil || len(wraps) == 0 {
		return nil, err
	}
	return m.unwrap(wraps...)
}

// unwrap returns the key that this master key wraps in one of a stream's records.
func (m MasterKey) unwrap(records ...eventlog.Stored) ([]byte, error) {
	for _, stored := range slices.Backward(records) {
		if stored.Type != wrapType {
			continue
		}
		var w wrap
		if err := json.Unmarshal(stored.Data, &w); err != nil {
			return nil, fmt.Errorf("read %s: %w", stored.Stream, err)
		}
		if w.MasterKey != m.id {
			continue
		}
		key, err := m.aead.Open(nil, nil, w.Wrapped, []byte(stored.Stream))
		if err != nil {
			return nil, fmt.Errorf("unwrap %s: %w", stored.Stream, err)
		}
		return key, nil
	}
	return nil, ErrWrongMasterKey
}

// Opens reports whether a record is a key that this master key wraps. A damaged wrap is an error.
func (m MasterKey) Opens(record eventlog.Stored) (bool, error) {
	_, err := m.unwrap(record)
	if errors.Is(err, ErrWrongMasterKey) {
		return false, nil
	}
	return err == nil, err
}

func randomKey() []byte {
	key := make([]byte, keyBytes)
	rand.Read(key)
	return key
}

// encrypt binds the ciphertext to its owner, without whose name it does not open.
func encrypt(aead cipher.AEAD, text []byte, owner string) []byte {
	return aead.Seal(nil, nil, text, []byte(owner)) //nolint:gosec // The AEAD from newAEAD draws its own nonce.
}

// newAEAD returns AES-256-GCM with a random nonce in front of each ciphertext.
func newAEAD(key []byte) cipher.AEAD {
	block, err := aes.NewCipher(key)
	if err != nil {
		panic(err) // Every key here has a valid length.
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		panic(err)
	}
	return aead
}
