// Package signature checks the signatures that partners put on their requests. Every comparison takes
// constant time.
package signature

import (
	"crypto/hmac"
	"crypto/sha1" //nolint:gosec // The distributor API's scheme is HMAC-SHA1, which no collision attack breaks.
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"net/url"
	"strconv"
	"time"

	"keyledger/domain/account"
)

// queryNames are the four parameters of a signed query, in the order that [ForQuery] takes them.
var queryNames = [...]string{"AccessKeyId", "SignatureNonce", "Timestamp", "Signature"}

// Proof is a claim to hold an access key's secret. It is good once, and for a short time.
type Proof struct {
	AccessKey string
	Nonce     string

	text, timestamp, signature string
	window                     time.Duration
	sign                       func(text, secret string) string
}

// ForQuery returns a proof by the distributor API's scheme: the base64 of the hex of an HMAC-SHA1.
func ForQuery(accessKey, nonce, timestamp, signature string) *Proof {
	text := "AccessKeyId=" + accessKey + "&SignatureNonce=" + nonce + "&Timestamp=" + timestamp
	return &Proof{accessKey, nonce, text, timestamp, signature, 30 * time.Second, func(text, secret string) string {
		mac := hmac.New(sha1.New, []byte(secret))
		mac.Write([]byte(text))
		return base64.StdEncoding.EncodeToString(hex.AppendEncode(nil, mac.Sum(nil)))
	}}
}

// ForInvoke returns a proof by the scheme of /interfaceInfo/invoke, which also covers a body.
func ForInvoke(accessKey, nonce, timestamp, body, signature string) *Proof {
	text := "{body=" + body + ", accessKey=" + accessKey + ", nonce=" + nonce + ", timestamp=" + timestamp + "}"
	return &Proof{accessKey, nonce, text, timestamp, signature, 5 * time.Minute, func(text, secret string) string {
		sum := sha256.Sum256([]byte(text + "." + secret))
		return hex.EncodeToString(sum[:])
	}}
}

// FromQuery reads a signed query. The proof is nil if the query has none of the four parameters.
func FromQuery(query url.Values) (*Proof, error) {
	var values [len(queryNames)]string
	var problem error
	present := false
	for i, name := range queryNames {
		present = present || query.Has(name)
		if values[i] = query.Get(name); problem == nil && (values[i] == "" || len(query[name]) > 1) {
			problem = errors.New("a signed query needs " + name + ", once")
		}
	}
	switch {
	case !present:
		return nil, nil
	case problem != nil:
		return nil, problem
	}
	return ForQuery(values[0], values[1], values[2], values[3]), nil
}

// SignQuery returns the four parameters, as a client would make them.
func SignQuery(accessKey, secret, nonce string, at time.Time) url.Values {
	p := ForQuery(accessKey, nonce, strconv.FormatInt(at.Unix(), 10), "")
	query := url.Values{}
	for i, value := range [...]string{accessKey, nonce, p.timestamp, p.sign(p.text, secret)} {
		query.Set(queryNames[i], value)
	}
	return query
}

// Check tries the proof against a key's secrets. If it holds, the caller must still see to it that
// the nonce is used only once.
func (p *Proof) Check(secrets []string, now time.Time) (*account.Nonce, *account.Refusal) {
	if len(secrets) == 0 {
		return nil, &account.Refusal{Code: account.CodeNotFound}
	}
	signed := false
	for _, secret := range secrets {
		signed = hmac.Equal([]byte(p.sign(p.text, secret)), []byte(p.signature)) || signed
	}
	if !signed {
		return nil, &account.Refusal{Code: account.CodeBadSignature}
	}
	seconds, err := strconv.ParseUint(p.timestamp, 10, 40)
	at := time.Unix(int64(seconds), 0)
	if err != nil || now.Truncate(time.Second).Sub(at).Abs() > p.window {
		return nil, &account.Refusal{Code: account.CodeStaleTimestamp}
	}
	// The id stands for all the signed text: short nonces do recur, with other timestamps.
	id := sha256.Sum256([]byte(p.text))
	return &account.Nonce{ID: base64.RawURLEncoding.EncodeToString(id[:15]), Until: at.Add(p.window + time.Second).UTC()}, nil
}
