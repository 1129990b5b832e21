package account

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
)

func prepaidStory(t *testing.T, funds, multiplier string) *story {
	s := newStory(t, Terms{PriceMultiplier: inDollars(multiplier)}, KeyTerms{})
	s.fund(funds)
	return s
}

func (s *story) fund(amount string) {
	_, err := s.when(AdjustFunds{Amount: *inDollars(amount)})
	require.NoError(s, err)
}

func (s *story) change(patch Patch) {
	_, err := s.when(ChangeAccount{Patch: patch})
	require.NoError(s, err)
}

func (s *story) refusalOf(request Admit) Code {
	request.KeyID = s.key
	if _, err := s.when(request); err != nil {
		return err.(*Refusal).Code //nolint:errorlint // Anything else should fail the test.
	}
	return CodeValid
}

func TestFundsAdmitAsACostLimitDoes(t *testing.T) {
	s := prepaidStory(t, "1", "1")
	require.Equal(t, CodeUnpricedModel, s.refusalOf(Admit{Pricing: price.Unpriced}))
	require.Equal(t, CodeInsufficientFunds, s.refusalOf(s.holding("1.01", 60)))
	require.Equal(t, CodeValid, s.refusalOf(s.holding("1", 60)))
	require.Equal(t, "0", s.costLeft())
	require.Equal(t, CodeInsufficientFunds, s.refusalOf(Admit{}))
	require.Equal(t, CodeValid, s.refusalOf(Admit{Pricing: price.Free}))
	require.Equal(t, CodeInsufficientCredit, s.refusalOf(Admit{Ask: Ask{Credits: domain.MaxCount}}), "credit is checked first")
	s.change(Patch{Prepaid: domain.To(false)})
	require.Equal(t, CodeValid, s.refusalOf(Admit{}))
}

func TestAWithdrawalTakesNothingThatIsSpentOrHeld(t *testing.T) {
	s := prepaidStory(t, "5", "1")
	s.admit(s.holding("2", 60))
	for _, amount := range []string{"-5.01", "-3.01"} {
		_, err := s.when(AdjustFunds{Amount: *inDollars(amount)})
		require.ErrorIs(t, err, domain.ErrInsufficientFunds)
	}
	require.Equal(t, "2", only[*FundsWithdrawn](s, AdjustFunds{Amount: *inDollars("-3")}).Balance.String())
}

func TestAMultiplierRoundsHalfToEven(t *testing.T) {
	for list, cost := range map[string]string{"1e-12": "0", "3e-12": "0.000000000002", "5e-12": "0.000000000002", "1": "0.5"} {
		s := prepaidStory(t, "1", "0.5")
		record := s.use("any", price.List{})
		record.ListCost = inDollars(list)
		recorded := only[*UsageRecorded](s, record)
		require.Equal(t, []domain.Money{*inDollars(cost), *inDollars(list)}, []domain.Money{*recorded.Cost, *recorded.ListCost})
	}
}

func TestAStatedCostIsNotMultiplied(t *testing.T) {
	s := prepaidStory(t, "1", "3")
	record := s.use("gpt-4o", price.List{})
	record.Cost = inDollars("2")
	recorded := only[*UsageRecorded](s, record)
	require.Nil(t, recorded.ListCost)
	require.Equal(t, "-1", s.account.Funds.String(), "usage is a fact, and can overdraw")
}

func TestALatePriceKeepsItsRecordsMultiplier(t *testing.T) {
	s := prepaidStory(t, "10", "1.5")
	recorded := only[*UsageRecorded](s, s.use("new", price.List{}))
	s.change(Patch{PriceMultiplier: domain.To(inDollars("9"))})
	later := importing(t, price.List{}, map[string]price.Entry{"new": flat("10", "10")})
	priced := only[*UsagePriced](s, PriceUsage{Usage: recorded, Prices: &later})
	require.Equal(t, []string{"1.5", "1", "8.5"}, []string{priced.Cost.String(), priced.ListCost.String(), s.account.Funds.String()})
	only[*UsageVoided](s, VoidUsage{Usage: recorded, Priced: priced})
	require.Equal(t, "10", s.account.Funds.String())
}

func TestAVoidReturnsOnlyWhatWasDrawn(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	before := only[*UsageRecorded](s, s.use("gpt-4o", price.List{}))
	s.fund("1")
	during := only[*UsageRecorded](s, s.use("gpt-4o", price.List{}))
	only[*UsageVoided](s, VoidUsage{Usage: before})
	require.Equal(t, "0.75", s.account.Funds.String())
	s.change(Patch{Prepaid: domain.To(false)})
	only[*UsageVoided](s, VoidUsage{Usage: during})
	require.Equal(t, "1", s.account.Funds.String())
}
