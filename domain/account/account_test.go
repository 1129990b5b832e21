package account

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
	"keyledger/domain/price"
)

func (s *story) snapshot() string {
	text, err := json.Marshal(s.account)
	require.NoError(s, err)
	return string(text)
}

// wander runs random commands, whether or not they are refused.
func (s *story) wander(t *rapid.T) {
	for range rapid.IntRange(0, 25).Draw(t, "commands") {
		s.now = s.now.Add(rapid.SampledFrom([]time.Duration{0, time.Second, 40 * time.Second, 20 * 24 * time.Hour}).Draw(t, "gap"))
		hold := s.holding("0.5", rapid.Int64Range(1, 90).Draw(t, "ttl"))
		hold.KeyID, hold.Nonce = s.key, &Nonce{string(hold.Hold.ID), s.now.Add(30 * time.Second)}
		id := s.account.ID.NewKeyID(s.entropy())
		_, _ = s.when(rapid.SampledFrom([]Command{
			hold, hold, Admit{KeyID: s.key, Ask: Ask{Credits: 1}}, AdjustCredit{Amount: 3}, s.spend("0.25", s.now),
			ReleaseHold{s.account.ID.NewHoldID(domain.Entropy{s.issued - 3})}, RotateKey{s.key, Credential{Digest: string(id)}, 60},
			IssueKey{ID: id, Kind: BearerKey, Credential: Credential{Digest: string(id)}},
		}).Draw(t, "command"))
	}
}

func TestRollbackAndSnapshotsLoseNothing(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := newStory(t, Terms{}, KeyTerms{Limits: Limits{CostLimit: inDollars("1000")}, RatePerMinute: new(int64(4))})
		s.wander(r)
		before, then := s.snapshot(), s.now
		s.account.Begin()
		s.wander(r)
		s.account.Rollback()
		require.Equal(r, before, s.snapshot())

		// Both copies must go on to expire the same holds and nonces.
		loaded := &story{T: t, account: &Account{}}
		require.NoError(r, json.Unmarshal([]byte(before), loaded.account))
		for _, later := range []time.Duration{0, 35 * time.Second, time.Hour} {
			s.account.Advance(then.Add(later))
			loaded.account.Advance(then.Add(later))
			require.Equal(r, loaded.snapshot(), s.snapshot())
		}
		require.Zero(r, s.account.Meter.Held)
		require.Zero(r, s.account.Holds.Len()+s.account.Nonces.Len())
	})
}

func TestBadInputNamesItsField(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	limits := func(p LimitsPatch) Command { return ChangeKey{ID: s.key, Patch: KeyPatch{LimitsPatch: p}} }
	for _, c := range []struct {
		field   string
		command Command
	}{
		{"monthlyQuota", limits(LimitsPatch{MonthlyQuota: domain.To(new(int64(-1)))})},
		{"monthlyQuota", limits(LimitsPatch{MonthlyQuota: domain.To(new(int64(1 << 53)))})},
		{"costLimit", limits(LimitsPatch{CostLimit: domain.To(inDollars("1000000000000.000000000001"))})},
		{"costPeriod", limits(LimitsPatch{CostPeriod: domain.To(Period("week"))})},
		{"permissions.resource", limits(LimitsPatch{Permissions: domain.To(Permissions{{}})})},
		{"permissions", limits(LimitsPatch{Permissions: domain.To(slices.Repeat(Permissions{{Resource: strings.Repeat("𠮷", domain.MaxName)}}, 49))})},
		{"level", ChangeKey{ID: s.key, Patch: KeyPatch{Level: domain.To("gold")}}},
		{"oversell", ChangeAccount{Patch: Patch{Oversell: domain.To(true)}}},
		{"amount", AdjustCredit{}},
		{"amount", AdjustCredit{Amount: domain.MaxCount - 9}},
		{"credits", Admit{KeyID: s.key, Ask: Ask{Credits: -1}}},
		{"hold.amount", s.holding("-1", 1)},
		{"hold.ttlSeconds", s.holding("1", 0)},
		{"graceSeconds", RotateKey{ID: s.key, GraceSeconds: -1}},
		{"cost", s.spend("-1", s.now)},
		{"at", s.spend("1", s.now.Add(5*time.Minute+time.Microsecond))},
		{"usage.inputTokens", RecordUsage{KeyID: s.key, Model: "m", Tokens: price.Tokens{Input: -1}}},
	} {
		events, err := s.when(c.command)
		refusal, _ := errors.AsType[*domain.Error](err)
		require.NotNil(t, refusal, c.field)
		assert.Equal(t, domain.Error{Kind: domain.Invalid, Code: "INVALID_INPUT", Field: c.field, Problem: refusal.Problem}, *refusal)
		assert.Empty(t, events)
	}
}

func TestAChangeThatChangesNothingHasNoEvent(t *testing.T) {
	s := newStory(t, Terms{MaxKeys: new(int64(3))}, KeyTerms{RatePerMinute: new(int64(5))})
	for _, command := range []Command{
		ChangeAccount{Patch: Patch{MaxKeys: domain.To(new(int64(3)))}}, ChangeKey{ID: s.key, Patch: KeyPatch{RatePerMinute: domain.To(new(int64(5)))}},
		SwitchAccount{Enabled: true}, SwitchKeys{[]domain.KeyID{s.key}, true}, ReleaseHold{"hold_unknown"},
	} {
		events, err := s.when(command)
		require.NoError(t, err)
		assert.Empty(t, events, "%T", command)
	}
}

func TestDeletingAKeyMakesRoomAndItsUsageStillCounts(t *testing.T) {
	s := newStory(t, Terms{MaxKeys: new(int64(1))}, KeyTerms{})
	_, err := s.when(IssueKey{ID: "another", Kind: BearerKey})
	require.ErrorIs(t, err, domain.ErrTooManyKeys)
	s.given(DeleteKey{s.key}, s.spend("2", s.now))
	s.issue(KeyTerms{})
	assert.Equal(t, CodeNotFound, s.admit(Admit{}).Code)
	assert.Equal(t, "2", s.account.Meter.Total.String())
}

func TestALaterRotationCanOnlyShortenAnEarlierGrace(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	works := func(digest string, after time.Duration) bool {
		return s.account.Credentials(Credential{Digest: digest}.Lookup(), s.now.Add(after)) != nil
	}
	s.given(RotateKey{s.key, Credential{Digest: "second"}, 60}, RotateKey{s.key, Credential{Digest: "third"}, 3600})
	assert.True(t, works(string(s.key), 59*time.Second))
	assert.False(t, works(string(s.key), time.Minute))
	assert.True(t, works("second", time.Minute))
	s.given(RotateKey{s.key, Credential{Digest: "fourth"}, 0})
	assert.Equal(t, []bool{false, false, false, true}, []bool{works(string(s.key), 0), works("second", 0), works("third", 0), works("fourth", 0)})
}
