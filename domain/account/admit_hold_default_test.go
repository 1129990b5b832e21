package account

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

// usual asks for a model on which 8,000 tokens in and 2,000 out cost $0.028.
func (s *story) usual() Admit {
	quote := s.listWith(0, 0).Quote("plain")
	return Admit{KeyID: s.key, DefaultHold: DefaultHoldOn(quote, s.account.ID.NewHoldID(s.entropy()))}
}

func TestARequestThatNamesAModelHoldsAUsualCallOrWhatIsFree(t *testing.T) {
	s := prepaidStory(t, "0.07", "2")
	require.Equal(t, "0.056", only[*RequestAdmitted](s, s.usual()).Hold.Amount.String())

	none := s.usual()
	none.Hold = s.holding("0", 60).Hold
	require.Nil(t, only[*RequestAdmitted](s, none).Hold)

	require.Equal(t, CodeValid, s.admit(s.usual()).Code)
	require.Equal(t, "0.07", s.account.Meter.Held.String())
	require.Equal(t, CodeInsufficientFunds, s.admit(s.usual()).Code)

	unlimited := newStory(t, Terms{}, KeyTerms{})
	require.Nil(t, only[*RequestAdmitted](unlimited, unlimited.usual()).Hold)
}

func TestARecordThatNamesNoHoldEndsItsKeysOldestDefaultOne(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := prepaidStory(t, "1000", "1")
		s.given(Admit{KeyID: s.key, Hold: s.holding("1", 86_400).Hold})
		request := s.usual()
		var open []Hold
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 9), 0, 60).Draw(r, "steps") {
			switch {
			case step < 5:
				request.DefaultHold.ID = s.account.ID.NewHoldID(s.entropy())
				open = append(open, *only[*RequestAdmitted](s, request).Hold)
			case step == 5:
				s.now = s.now.Add(200 * time.Second)
				open = slices.DeleteFunc(open, func(h Hold) bool { return !h.ExpiresAt.After(s.now) })
			case step < 8 && len(open) > 0:
				at := rapid.IntRange(0, len(open)-1).Draw(r, "released")
				s.given(ReleaseHold{open[at].ID})
				open = slices.Delete(open, at, at+1)
			default:
				var oldest domain.HoldID
				if len(open) > 0 {
					oldest, open = open[0].ID, open[1:]
				}
				require.Equal(r, oldest, only[*UsageRecorded](s, s.spend("0", s.now)).HoldID)
			}
		}
	})
}
