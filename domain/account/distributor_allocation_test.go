package account

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

// distributorStory has the master key as its key, and the levels gold, with a quota of 50, and open, with none.
func distributorStory(t *testing.T, total *int64, oversell bool) *story {
	s := keyedStory(t, Distributor, Terms{Limits: Limits{MonthlyQuota: total}, Oversell: oversell}, Credential{AccessKey: "master"})
	s.given(SetLevel{"gold", Level{MonthlyQuota: new(int64(50))}}, SetLevel{"open", Level{}})
	return s
}

func (s *story) allocate(level string, quota *int64) (Key, error) {
	id := s.account.ID.NewKeyID(s.entropy())
	terms := KeyTerms{Level: level, Limits: Limits{MonthlyQuota: quota}}
	_, err := s.when(AllocateSubKeyQuota{Master: s.key, Key: IssueKey{ID: id, Credential: Credential{AccessKey: string(id)}, Terms: terms}})
	key, _ := s.account.Keys.Get(id)
	return key, err
}

func TestWhatQuotaANewSubKeyGets(t *testing.T) {
	for name, c := range map[string]struct {
		total, asked *int64
		oversell     bool
		level        string
		want         int64
		err          error
	}{
		"what it asks for":            {total: new(int64(100)), asked: new(int64(70)), level: "gold", want: 70},
		"its level's":                 {total: new(int64(100)), level: "gold", want: 50},
		"the rest":                    {total: new(int64(100)), want: 70},
		"the rest, at an open level":  {total: new(int64(100)), level: "open", want: 70},
		"1,000 with no total":         {want: 1000},
		"not more than is left":       {total: new(int64(100)), asked: new(int64(71)), err: domain.ErrOverallocated},
		"nor its level's, if more":    {total: new(int64(79)), level: "gold", err: domain.ErrOverallocated},
		"more, if oversold":           {total: new(int64(100)), asked: new(int64(500)), oversell: true, want: 500},
		"no default from nothing":     {total: new(int64(30)), oversell: true, err: domain.ErrOverallocated},
		"not zero":                    {asked: new(int64(0)), err: domain.InvalidField("monthlyQuota", "")},
		"not a sum past 2^53":         {asked: new(int64(domain.MaxCount - 29)), err: domain.ErrOverallocated},
		"nothing at an unknown level": {level: "lead", err: domain.InvalidField("level", "")},
	} {
		t.Run(name, func(t *testing.T) {
			s := distributorStory(t, c.total, c.oversell)
			_, err := s.allocate("", new(int64(30)))
			require.NoError(t, err)
			key, err := s.allocate(c.level, c.asked)
			require.ErrorIs(t, err, c.err)
			assert.Equal(t, c.want, key.allocation())
			assert.Equal(t, 30+c.want, s.account.Allocated)
		})
	}
}

func TestAllocatedIsTheSumOfTheLiveKeysAndStaysWithinTheTotal(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := distributorStory(t, new(int64(100)), false)
		ids := []domain.KeyID{s.key}
		for range rapid.IntRange(1, 30).Draw(r, "commands") {
			quota, id := rapid.Ptr(rapid.Int64Range(0, 70), true).Draw(r, "quota"), rapid.SampledFrom(ids).Draw(r, "key")
			if rapid.Bool().Draw(r, "create") {
				key, _ := s.allocate("", quota)
				ids = append(ids, key.ID)
			} else {
				_, _ = s.when(rapid.SampledFrom([]Command{
					DeleteKey{id}, SwitchKeys{IDs: []domain.KeyID{id}}, ChangeKey{ID: id, Patch: KeyPatch{Level: domain.To("gold")}},
					ChangeKey{ID: id, Patch: KeyPatch{LimitsPatch: LimitsPatch{MonthlyQuota: domain.To(quota)}}},
				}).Draw(r, "command"))
			}
			var sum int64
			for id, key := range s.account.Keys.All() {
				if id != s.key && key.Status != Deleted {
					sum += *key.Terms.MonthlyQuota
				}
			}
			require.Equal(r, sum, s.account.Allocated)
			require.LessOrEqual(r, sum, int64(100))
		}
	})
}

func TestADistributorThatIsStoppedAllocatesNothing(t *testing.T) {
	s := distributorStory(t, nil, false)
	s.given(SwitchAccount{Enabled: false})
	_, err := s.allocate("", nil)
	require.ErrorIs(t, err, domain.ErrDisabled)
}

func TestAKeyKeepsADeletedLevelButCannotBeGivenIt(t *testing.T) {
	s := distributorStory(t, nil, false)
	key, err := s.allocate("gold", nil)
	require.NoError(t, err)
	s.given(DeleteLevel{"gold"}, ChangeSubKey{Change: ChangeKey{ID: key.ID, Name: domain.To(domain.Sealed("renamed"))}})
	assert.Equal(t, CodeForbidden, s.admit(Admit{KeyID: key.ID}).Code)

	_, err = s.when(ChangeSubKey{Change: ChangeKey{ID: key.ID, Patch: KeyPatch{Level: domain.To("gold")}}})
	require.EqualError(t, err, "level is not configured")
	s.given(ChangeSubKey{Change: ChangeKey{ID: key.ID, Patch: KeyPatch{Level: domain.To(DefaultLevel)}}})
	assert.Equal(t, CodeValid, s.admit(Admit{KeyID: key.ID}).Code)
}

func TestTheNumberOfLevelsIsBounded(t *testing.T) {
	s := distributorStory(t, nil, false)
	for s.account.Levels.Len() < maxLevels {
		s.given(SetLevel{Name: fmt.Sprint(s.account.Levels.Len())})
	}
	_, err := s.when(SetLevel{Name: "one more"})
	require.EqualError(t, err, "level would be one more than the 200 allowed")
	s.given(SetLevel{Name: "gold"})
}
