package account

import (
	"cmp"
	"slices"

	"keyledger/domain"
)

// Outlook returns why even the most modest request of a key would be refused now, or nil if there is
// one that would pass. It only chooses that request; [Admit] judges it. An account cannot tell what a
// key's requests cost in credit, so see [View.StopsOnlyPaidRequests] before repeating a refusal.
func (a *Account) Outlook(id domain.KeyID, now domain.Moment) *Refusal {
	key, live := a.LiveKey(id)
	if !live {
		return &Refusal{Code: CodeNotFound}
	}
	if a.onlyOrders() {
		refusal := a.Standing(id, now.Time)
		if refusal == nil && a.Credit == 0 {
			return &Refusal{Code: CodeInsufficientCredit, LimitedBy: ByAccount}
		}
		return refusal
	}
	request := Admit{KeyID: id, Ask: a.permittedAsk(&key)}
	refusal := request.refusal(a, &key, now)
	// Where requests are paid for in credit, an empty balance stops them, although a free one would pass.
	if refusal == nil && a.outOfCredit() {
		request.Credits = 1
		refusal = request.refusal(a, &key, now)
	}
	return refusal
}

// OwnOutlook is [Account.Outlook] for the account itself: what stops a key that has no limits of its own.
func (a *Account) OwnOutlook(now domain.Moment) *Refusal {
	key := &Key{Status: Active}
	refusal := key.standing(a.Status, now.Time)
	if refusal == nil && !a.onlyOrders() {
		refusal = Admit{}.overBudget(a, key, now)
	}
	if refusal == nil && a.outOfCredit() {
		return &Refusal{Code: CodeInsufficientCredit, LimitedBy: ByAccount}
	}
	return refusal
}

// outOfCredit is false for an account that does not deal in credit.
func (a *Account) outOfCredit() bool {
	return a.Credit == 0 && (a.TotalCredit > 0 || a.Kind == User || a.onlyOrders())
}

// StopsOnlyPaidRequests reports whether an outlook of this account would let a request that costs no credit pass.
func (v View) StopsOnlyPaidRequests(outlook *Refusal) bool {
	return outlook != nil && outlook.Code == CodeInsufficientCredit && !onlyOrders(v.Kind, v.Terms.Permissions)
}

// permittedAsk returns a resource and action that the key, its level and its account all permit. If
// there is any, one of the three lists names it. Otherwise it is the key's own first choice.
func (a *Account) permittedAsk(key *Key) (first Ask) {
	level := a.LevelOf(key)
	for _, granted := range slices.Concat(key.Terms.Permissions, level.Permissions, a.Terms.Permissions) {
		actions := granted.Actions
		if len(actions) == 0 {
			actions = []string{""}
		}
		for _, action := range actions {
			ask := Ask{Resource: granted.Resource, Action: action}
			if (Admit{Ask: ask}).outOfScope(a, key, level) == nil {
				return ask
			}
			first = cmp.Or(first, ask)
		}
	}
	return first
}
