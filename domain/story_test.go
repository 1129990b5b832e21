package domain

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// story is an account with one key, which a test takes through commands as the runner would.
type story struct {
	*testing.T
	account *Account
	key     KeyID
	now     time.Time
	issued  byte
}

func newStory(t *testing.T, account AccountTerms, key KeyTerms) *story {
	s := &story{T: t, account: &Account{ID: NewAccountID(Entropy{1})}, now: time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC)}
	s.given(OpenAccount{Kind: Standard, Terms: account, Credit: 10})
	s.key = s.issue(key)
	return s
}

func (s *story) entropy() Entropy {
	s.issued++
	return Entropy{s.issued}
}

func (s *story) issue(terms KeyTerms) KeyID {
	id := s.account.ID.NewKeyID(s.entropy())
	s.given(IssueKey{ID: id, Kind: BearerKey, Credential: Credential{Digest: string(id)}, Terms: terms})
	return id
}

func (s *story) when(command Command) ([]Event, error) {
	now := Calendar{}.At(s.now)
	s.account.Advance(now.Time)
	events, err := Decide(s.account, command, now)
	for _, event := range events {
		Evolve(s.account, event.(AccountEvent), now)
	}
	return events, err
}

func (s *story) given(commands ...Command) {
	s.Helper()
	for _, command := range commands {
		_, err := s.when(command)
		require.NoError(s, err)
	}
}

// admit asks with the story's key unless the command names another.
func (s *story) admit(command Admit) Refusal {
	s.Helper()
	if command.KeyID == "" {
		command.KeyID = s.key
	}
	_, err := s.when(command)
	if refusal, refused := errors.AsType[*Refusal](err); refused {
		return *refusal
	}
	require.NoError(s, err)
	return Refusal{Code: CodeValid}
}

func (s *story) holding(amount string, seconds int64) Admit {
	return Admit{Hold: &HoldRequest{s.account.ID.NewHoldID(s.entropy()), *inDollars(amount), seconds}}
}

func (s *story) spend(cost string, at time.Time) RecordUsage {
	return RecordUsage{KeyID: s.key, Cost: inDollars(cost), At: Calendar{}.At(at)}
}

func (s *story) costLeft() string {
	s.account.Advance(s.now)
	return s.account.Remaining(s.key, Calendar{}.At(s.now).Day).Cost.String()
}

func inDollars(text string) *Money {
	amount, err := ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return &amount
}
