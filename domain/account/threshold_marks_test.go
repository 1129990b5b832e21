package account

import "testing"

func TestOpenHoldsDoNotChooseTheMeterOfARefusal(t *testing.T) {
	s := newStory(t, Terms{Limits: costLimit("10", "")}, KeyTerms{})
	s.given(AdjustFunds{Amount: *inDollars("12")}, Admit{KeyID: s.key, Hold: &HoldRequest{ID: "hold", Amount: *inDollars("9"), TTLSeconds: 60}})
	s.crosses(NoteRefusedHold{s.key, *inDollars("4")})
	s.crosses(NoteRefusedHold{s.key, *inDollars("11")}, "account cost 100 0/10 total")
}

func TestOneOversizedCallDoesNotSilenceTheRealEnd(t *testing.T) {
	for meter, c := range map[string]struct {
		account Terms
		key     KeyTerms
		period  string
	}{
		"account funds": {},
		"account cost":  {account: Terms{Limits: costLimit("10", "")}, period: "total"},
		"key cost":      {key: KeyTerms{Limits: costLimit("10", PeriodDay)}, period: "2026-07-15"},
	} {
		s := newStory(t, c.account, c.key)
		if c.period == "" {
			s.given(AdjustFunds{Amount: *inDollars("10")})
		}
		s.crosses(NoteRefusedHold{s.key, *inDollars("50")}, meter+" 100 0/10 "+c.period)
		s.crosses(s.spend("9", s.now), meter+" 80 9/10 "+c.period)
		s.crosses(NoteRefusedHold{s.key, *inDollars("2")}, meter+" 100 9/10 "+c.period)
		s.crosses(s.spend("1", s.now))
	}
}

func TestAVoidThatLeavesMoreThanTheLastTopUpDidIsTheNewBase(t *testing.T) {
	s := newStory(t, Terms{}, KeyTerms{})
	s.given(AdjustFunds{Amount: *inDollars("10")})
	void := s.recorded("100")
	s.given(AdjustFunds{Amount: *inDollars("50")}, void)
	s.crosses(s.spend("48", s.now), "account funds 80 48/60 ")
	s.crosses(s.spend("12", s.now), "account funds 100 60/60 ")
}
