package seal

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"hash"
	"sync"
)

// digestBytes is 144 bits, which is 24 characters with no padding.
const digestBytes = 18

// hasher reuses its HMAC states, since every request for admission needs one.
type hasher struct{ states sync.Pool }

type hashState struct {
	mac     hash.Hash
	scratch [512]byte
}

func newHasher(key []byte) *hasher {
	return &hasher{sync.Pool{New: func() any { return &hashState{mac: hmac.New(sha256.New, key)} }}}
}

// Digest returns a keyed hash of the parts. Hashes made for different purposes are unrelated.
func (h *hasher) Digest(purpose string, parts ...string) string {
	state := h.states.Get().(*hashState)
	defer h.states.Put(state)
	state.mac.Reset()
	return digest(state.mac, state.scratch[:0], purpose, parts)
}

// digest puts each part's length before it, so that no two lists of parts run together alike.
func digest(mac hash.Hash, scratch []byte, purpose string, parts []string) string {
	scratch = append(append(scratch, purpose...), 0)
	for _, part := range parts {
		scratch = append(binary.AppendUvarint(scratch, uint64(len(part))), part...)
	}
	mac.Write(scratch)
	return base64.RawURLEncoding.EncodeToString(mac.Sum(scratch[:0])[:digestBytes])
}

// TokenDigest is what the log keeps of an operator's token.
func (h *hasher) TokenDigest(token string) string { return h.Digest("token", token) }
