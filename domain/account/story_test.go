package account

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

// story is an account with one key, which a test takes through commands as the runner would.
type story struct {
	*testing.T
	account *Account
	key     domain.KeyID
	now     time.Time
	issued  byte
}

func newStory(t *testing.T, account Terms, key KeyTerms) *story {
	s := &story{T: t, account: &Account{ID: domain.NewAccountID(domain.Entropy{1})}, now: time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC)}
	s.given(OpenAccount{Kind: Standard, Terms: account, Credit: 10})
	s.key = s.issue(key)
	return s
}

func (s *story) entropy() domain.Entropy {
	s.issued++
	return domain.Entropy{s.issued}
}

func (s *story) issue(terms KeyTerms) domain.KeyID {
	id := s.account.ID.NewKeyID(s.entropy())
	s.given(IssueKey{ID: id, Kind: BearerKey, Credential: Credential{Digest: string(id)}, Terms: terms})
	return id
}

func (s *story) when(command Command) ([]domain.Event, error) {
	now := domain.Calendar{}.At(s.now)
	s.account.Advance(now.Time)
	events, err := Decide(s.account, command, now)
	for _, event := range events {
		Evolve(s.account, event.(Event), now)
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
	return Admit{Hold: &HoldRequest{ID: s.account.ID.NewHoldID(s.entropy()), Amount: *inDollars(amount), TTLSeconds: seconds}}
}

func (s *story) spend(cost string, at time.Time) RecordUsage {
	return RecordUsage{KeyID: s.key, Cost: inDollars(cost), At: domain.Calendar{}.At(at)}
}

func (s *story) costLeft() string {
	s.account.Advance(s.now)
	return s.account.Remaining(s.key, domain.Calendar{}.At(s.now).Day).Cost.String()
}

func inDollars(text string) *domain.Money {
	amount, err := domain.ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return &amount
}

// flat is a price with two rates, in dollars a million tokens.
func flat(input, output string) price.Entry {
	return price.Entry{Price: price.Price{{Rates: price.Rates{Input: inDollars(input + "e-6"), Output: inDollars(output + "e-6")}}}}
}

func importing(t *testing.T, list price.List, entries map[string]price.Entry) price.List {
	t.Helper()
	events, err := list.Merge(entries)
	require.NoError(t, err)
	return list.Evolve(events)
}

func owning(t *testing.T, list price.List, changes map[string]*price.OwnPrice) price.List {
	t.Helper()
	events, err := list.SetOwn(changes)
	require.NoError(t, err)
	return list.Evolve(events)
}
