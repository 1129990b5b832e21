// Package password hashes passwords with argon2id. Each hash takes a core and many megabytes, so the
// process runs only a few at once, and a flood of sign-ins leaves room for everything else.
package password

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

const (
	saltBytes = 16
	keyBytes  = 32
	// costFormat begins the PHC string. Each hash names its own cost, so the cost can be raised.
	costFormat = "$argon2id$v=19$m=%d,t=%d,p=%d"
)

type cost struct {
	memoryKiB, passes uint32
	lanes             uint8
}

var (
	currentCost = cost{memoryKiB: 19 << 10, passes: 2, lanes: 1}
	encoding    = base64.RawStdEncoding

	errMalformed = errors.New("a stored password hash is not argon2id in the PHC format")
)

// Hash returns a salted hash of a password, in the PHC string format.
func Hash(ctx context.Context, password string) (string, error) {
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	c := currentCost
	key, err := c.derive(ctx, password, salt)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf(costFormat+"$%s$%s", c.memoryKiB, c.passes, c.lanes, encoding.EncodeToString(salt), encoding.EncodeToString(key)), nil
}

// Matches reports whether a hash is of this password. An empty hash matches nothing, and takes as long to say so.
func Matches(ctx context.Context, hash, password string) (bool, error) {
	if hash == "" {
		_, err := Hash(ctx, password)
		return false, err
	}
	c, salt, want, err := parse(hash)
	if err != nil {
		return false, err
	}
	key, err := c.derive(ctx, password, salt)
	return err == nil && subtle.ConstantTimeCompare(key, want) == 1, err
}

func (c cost) derive(ctx context.Context, password string, salt []byte) (key []byte, err error) {
	err = inTurn(ctx, hashes, func() {
		// Keyboards differ in how they spell an accented letter.
		key = argon2.IDKey([]byte(norm.NFC.String(password)), salt, c.passes, c.memoryKiB, c.lanes, keyBytes)
	})
	return key, err
}

func parse(hash string) (c cost, salt, key []byte, err error) {
	var rest string
	_, costErr := fmt.Sscanf(hash, costFormat+"$%s", &c.memoryKiB, &c.passes, &c.lanes, &rest)
	saltText, keyText, _ := strings.Cut(rest, "$")
	salt, saltErr := encoding.DecodeString(saltText)
	key, keyErr := encoding.DecodeString(keyText)
	if errors.Join(costErr, saltErr, keyErr) != nil || c.passes == 0 || c.lanes == 0 || len(key) != keyBytes {
		return c, nil, nil, errMalformed
	}
	return c, salt, key, nil
}
