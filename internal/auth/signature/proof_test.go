package signature

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
)

// The distributor scheme's published demonstration values.
const (
	vectorKey       = "975988f45090561684b7d8f4e45b85c2"
	vectorSecret    = "957f23f2d6435e37d4ac21f3e9a67d45"
	vectorSignature = "M2Y0ODNlYTUwNDFiMTg5MjRmMGQxNmY1YTMyMzc1NTc5NTUzNDAzYw=="
)

var vectorTime = time.Unix(1612149637, 0)

func vectorProof() *Proof { return ForQuery(vectorKey, "2", "1612149637", vectorSignature) }

// refusalOf returns the code of a proof's refusal, or "".
func refusalOf(p *Proof, now time.Time, secrets ...string) string {
	if _, refusal := p.Check(secrets, now); refusal != nil {
		return string(refusal.Code)
	}
	return ""
}

func TestThePublishedVectorHolds(t *testing.T) {
	require.Equal(t, vectorSignature, SignQuery(vectorKey, vectorSecret, "2", vectorTime).Get("Signature"))
	require.Empty(t, refusalOf(vectorProof(), vectorTime, vectorSecret))
}

func TestAProofNeedsOneOfTheKeysSecrets(t *testing.T) {
	require.Empty(t, refusalOf(vectorProof(), vectorTime, vectorSecret, "newer"))
	require.Empty(t, refusalOf(vectorProof(), vectorTime, "newer", vectorSecret))
	require.EqualValues(t, account.CodeNotFound, refusalOf(vectorProof(), vectorTime))
	require.EqualValues(t, account.CodeBadSignature, refusalOf(vectorProof(), vectorTime.Add(time.Hour), "newer"))
	for _, changed := range []*Proof{
		ForQuery("another", "2", "1612149637", vectorSignature),
		ForQuery(vectorKey, "3", "1612149637", vectorSignature),
		ForQuery(vectorKey, "2", "1612149638", vectorSignature),
		ForQuery(vectorKey, "2", "1612149637", ""),
	} {
		require.EqualValues(t, account.CodeBadSignature, refusalOf(changed, vectorTime, vectorSecret))
	}
}

func TestAProofIsGoodOnlyWhileItsNonceIsRemembered(t *testing.T) {
	sum := sha256.Sum256([]byte("{body=hello, accessKey=A, nonce=N, timestamp=1612149637}." + vectorSecret))
	invoke := ForInvoke("A", "N", "1612149637", "hello", fmt.Sprintf("%x", sum))
	for proof, window := range map[*Proof]time.Duration{vectorProof(): 30 * time.Second, invoke: 5 * time.Minute} {
		nonce, refusal := proof.Check([]string{vectorSecret}, vectorTime.Add(-window))
		require.Nil(t, refusal)
		require.Empty(t, refusalOf(proof, vectorTime.Add(window), vectorSecret))
		require.EqualValues(t, account.CodeStaleTimestamp, refusalOf(proof, vectorTime.Add(-window-time.Millisecond), vectorSecret))
		require.EqualValues(t, account.CodeStaleTimestamp, refusalOf(proof, vectorTime.Add(window+time.Second), vectorSecret))
		require.EqualValues(t, account.CodeStaleTimestamp, refusalOf(proof, nonce.Until, vectorSecret))
	}
	require.EqualValues(t, account.CodeBadSignature, refusalOf(ForInvoke("A", "N", "1612149637", "other", fmt.Sprintf("%x", sum)), vectorTime, vectorSecret))
}

func TestATimestampIsPlainSeconds(t *testing.T) {
	for _, timestamp := range []string{"1612149637000", "+1612149637", "1612149637.0", "-1", "now", "99999999999999999999"} {
		p := ForQuery(vectorKey, "2", timestamp, "")
		p.signature = p.sign(p.text, vectorSecret)
		require.EqualValues(t, account.CodeStaleTimestamp, refusalOf(p, vectorTime, vectorSecret), timestamp)
	}
}

func TestANonceMayRecurWithAnotherTimestamp(t *testing.T) {
	id := func(at time.Time) string {
		p, err := FromQuery(SignQuery(vectorKey, vectorSecret, "2", at))
		require.NoError(t, err)
		nonce, refusal := p.Check([]string{vectorSecret}, vectorTime)
		require.Nil(t, refusal)
		return nonce.ID
	}
	first := id(vectorTime)
	require.Equal(t, first, id(vectorTime))
	require.NotEqual(t, first, id(vectorTime.Add(time.Second)))
}

func TestASignedQueryHasEachParameterOnce(t *testing.T) {
	unsigned, err := FromQuery(url.Values{"page": {"1"}})
	require.NoError(t, err)
	require.Nil(t, unsigned)
	for _, name := range queryNames {
		for _, values := range [][]string{nil, {""}, {"1", "1"}} {
			query := SignQuery(vectorKey, vectorSecret, "2", vectorTime)
			query[name] = values
			_, err := FromQuery(query)
			require.ErrorContains(t, err, name+", once")
		}
	}
}

func FuzzSignedQuery(f *testing.F) {
	signed := SignQuery(vectorKey, vectorSecret, "2", vectorTime)
	f.Add(signed.Encode())
	f.Add("AccessKeyId=a&SignatureNonce=b&Timestamp=1612149637&Signature=" + vectorSignature)
	f.Fuzz(func(t *testing.T, raw string) {
		query, _ := url.ParseQuery(raw)
		p, err := FromQuery(query)
		if err != nil || p == nil || refusalOf(p, vectorTime, vectorSecret) != "" {
			return
		}
		for _, name := range queryNames {
			require.Equal(t, signed[name], query[name], "only the query that was signed may pass")
		}
	})
}
