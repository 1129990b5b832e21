package account

import (
	"keyledger/domain"
	"keyledger/domain/price"
)

// usualCall is what a request is taken to cost when it names a model and asks for no hold.
var usualCall = price.Tokens{Input: 8000, Output: 2000}

// DefaultHold is the hold that a request gets under a limit on money, unless it asks for another or for none.
type DefaultHold struct {
	ID       domain.HoldID
	ListCost domain.Money
}

// DefaultHoldOn returns the default hold for a model that is charged.
func DefaultHoldOn(model *price.Quote, id domain.HoldID) *DefaultHold {
	// A model with no rate for output, such as one for embeddings, still charges for its input.
	for _, tokens := range [...]price.Tokens{usualCall, {Input: usualCall.Input}} {
		if cost := model.Cost(&price.Work{Tokens: tokens, Requests: 1}, new(price.Warnings)); cost != nil {
			return &DefaultHold{id, *cost}
		}
	}
	return nil
}

// request takes all that is free if that is less, so the hold refuses nothing that would pass without it.
func (h *DefaultHold) request(a *Account, key *Key, today domain.Day) *HoldRequest {
	money := a.room(key, today)
	amount := domain.AtMost(a.Terms.markup().sell(h.ListCost), money.free)
	if !money.limited || amount.Sign() <= 0 {
		return nil
	}
	return &HoldRequest{ID: h.ID, Amount: amount, TTLSeconds: DefaultHoldSeconds, Default: true}
}

// defaultHolds are the ends of a key's list of open default holds, which is linked through the holds themselves so
// that any of them can leave it at once.
type defaultHolds struct {
	Oldest domain.HoldID `json:"oldest"`
	Newest domain.HoldID `json:"newest"`
}

func (a *Account) linkDefault(list *defaultHolds, hold *OpenHold) {
	hold.Older = list.Newest
	a.joinDefaults(list, hold.Older, hold.ID)
	list.Newest = hold.ID
}

// joinDefaults makes two holds neighbours. An empty id is the list's end.
func (a *Account) joinDefaults(list *defaultHolds, older, newer domain.HoldID) {
	if hold, open := a.Holds.Get(older); open {
		hold.Newer = newer
		a.Holds.set(older, hold)
	} else {
		list.Oldest = newer
	}
	if hold, open := a.Holds.Get(newer); open {
		hold.Older = older
		a.Holds.set(newer, hold)
	} else {
		list.Newest = older
	}
}
