package account

import (
	"cmp"
	"slices"

	"keyledger/domain"
)

// Due is something that time has made necessary. An account does it before any other command, so it does not matter
// which node notices, or how often.
type Due struct {
	// UsageID is that of the record which Command makes. If the account has that record already, Otherwise is done.
	UsageID            string
	Command, Otherwise Command
}

// Due returns what has fallen due by the account's time, oldest first.
func (a *Account) Due() []Due {
	if a.Lapsed.Len() == 0 {
		return nil
	}
	holds := make([]OpenHold, 0, a.Lapsed.Len())
	for _, hold := range a.Lapsed.All() {
		holds = append(holds, hold)
	}
	slices.SortFunc(holds, func(x, y OpenHold) int { return cmp.Or(x.ExpiresAt.Compare(y.ExpiresAt), cmp.Compare(x.ID, y.ID)) })
	due := make([]Due, len(holds))
	for i, hold := range holds {
		due[i] = Due{hold.Call.ID, bookLostCall(hold), ReleaseHold{hold.ID}}
	}
	return due
}

// bookLostCall records a call whose hold has expired, by the guess that was made as it was admitted.
type bookLostCall OpenHold

func (c bookLostCall) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	return RecordUsage{
		KeyID: c.KeyID, Model: c.Model, Tokens: c.Call.Tokens, At: now, HoldID: c.ID, ListCost: &c.Call.ListCost,
		Warnings: []string{warnLost}, unserved: Lost,
	}.decide(a, now)
}
