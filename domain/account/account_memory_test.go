package account

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

func TestAFrozenCopyStaysAsItWasWhileTheAccountGoesOn(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := newStory(t, Terms{}, KeyTerms{})
		s.wander(r)
		before, frozen := s.snapshot(), s.account.Freeze()
		s.wander(r)
		kept := s.snapshot()
		s.account.Begin()
		s.wander(r)
		s.account.Rollback()
		size := s.account.Bytes()
		text, err := json.Marshal(frozen)
		require.NoError(r, err)
		require.Equal(r, before, string(text))
		s.account.Thaw()
		require.Equal(r, kept, s.snapshot())
		require.Equal(r, size, s.account.Bytes())
	})
}

func heapBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestBytesIsNearTheMemoryThatAnAccountTakes(t *testing.T) {
	issue := func(s *story, random domain.Entropy, metadata int) Command {
		return IssueKey{
			ID: s.account.ID.NewKeyID(random), Kind: BearerKey, Name: domain.Sealed(strings.Repeat("n", 60)), Metadata: domain.Sealed(strings.Repeat("m", metadata)),
			Credential: Credential{Digest: fmt.Sprintf("%043x", random)},
		}
	}
	for name, row := range map[string]func(*story, domain.Entropy) Command{
		"keys":               func(s *story, random domain.Entropy) Command { return issue(s, random, 0) },
		"keys with metadata": func(s *story, random domain.Entropy) Command { return issue(s, random, 4000) },
		"holds": func(s *story, random domain.Entropy) Command {
			return Admit{KeyID: domain.KeyID(strings.Clone(string(s.key))), Hold: &HoldRequest{ID: s.account.ID.NewHoldID(random), Amount: *inDollars("1"), TTLSeconds: 60}}
		},
	} {
		s, before := newStory(t, Terms{}, KeyTerms{}), heapBytes()
		for i := range 10_000 {
			s.given(row(s, domain.Entropy{0, 1, byte(i), byte(i >> 8)}))
		}
		assert.InEpsilon(t, heapBytes()-before, s.account.Bytes(), 0.4, name)
	}
}

// BenchmarkACommandBesideOpenHolds places and releases a hold, and hands the account to a snapshot.
func BenchmarkACommandBesideOpenHolds(b *testing.B) {
	for _, open := range []int{0, 100_000} {
		b.Run(fmt.Sprint(open), func(b *testing.B) {
			a, now := &Account{ID: domain.NewAccountID(domain.Entropy{1})}, domain.Calendar{}.At(time.Unix(0, 0))
			Evolve(a, &KeyIssued{KeyID: "key"}, now)
			place := func(id domain.HoldID) {
				Evolve(a, &RequestAdmitted{KeyID: "key", Hold: &Hold{ID: id, KeyID: "key", ExpiresAt: now.Time.Add(time.Hour)}}, now)
			}
			for i := range open {
				place(domain.HoldID(fmt.Sprint(i)))
			}
			for b.Loop() {
				a.Freeze()
				a.Begin()
				place("one more")
				Evolve(a, &HoldReleased{"one more"}, now)
				a.Commit()
				a.Thaw()
			}
		})
	}
}
