package commands

import (
	"crypto/rand"
	"strconv"
	"time"

	"keyledger/domain/account"
	"keyledger/internal/store/seal"
)

const (
	alphanumeric = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	hexDigits    = "0123456789abcdef"
)

// Secret is what a key's holder is shown, once: a bearer key, or a signing pair.
type Secret struct {
	Bearer    string
	AccessKey string
	SecretKey string
}

// newSecret makes a secret in the form that the key's API documents.
func newSecret(accountKind account.Kind, key account.KeyKind, now time.Time) Secret {
	pair := func(prefix string) Secret {
		return Secret{AccessKey: prefix + "ak_" + randomText(alphanumeric, 24), SecretKey: prefix + "sk_" + randomText(alphanumeric, 40)}
	}
	switch {
	case key == account.MasterKey:
		return pair("distributor_")
	case key == account.SubKey:
		return pair("sub_")
	case accountKind == account.Applicant:
		return pair("")
	case accountKind == account.User:
		accessKey := "qiapi_" + strconv.FormatInt(now.UnixMilli(), 10) + "_" + randomText(alphanumeric, 8)
		return Secret{AccessKey: accessKey, SecretKey: randomText(alphanumeric, 64)}
	case accountKind == account.Partner:
		return Secret{Bearer: account.PartnerBearerPrefix + randomText(hexDigits, 64)}
	}
	return Secret{Bearer: account.BearerPrefix + randomText(alphanumeric, 40)}
}

// protect returns what the log keeps of a secret, and the name by which its key is found.
func (l *Ledger) protect(secret Secret, dataKey *seal.DataKey) (account.Credential, name) {
	if secret.Bearer == "" {
		credential := account.Credential{AccessKey: secret.AccessKey, Secret: dataKey.Seal(secret.SecretKey), Hint: hint(secret.AccessKey)}
		return credential, l.nameOf(account.AccessKeyName, secret.AccessKey)
	}
	n := l.nameOf(account.BearerKeyName, secret.Bearer)
	return account.Credential{Digest: n.digest, Hint: hint(secret.Bearer)}, n
}

// hint shows the two ends of a key, unless it is so short that they would give much of it away.
func hint(key string) string {
	characters := []rune(key)
	if len(characters) < 24 {
		return "…"
	}
	return string(characters[:3]) + "…" + string(characters[len(characters)-4:])
}

func randomText(alphabet string, length int) string {
	text := make([]byte, 0, length)
	for len(text) < length {
		var random [64]byte
		rand.Read(random[:])
		for _, b := range random {
			// Bytes past the last whole round of the alphabet would favour its first letters.
			if int(b) < 256-256%len(alphabet) && len(text) < length {
				text = append(text, alphabet[int(b)%len(alphabet)])
			}
		}
	}
	return string(text)
}
