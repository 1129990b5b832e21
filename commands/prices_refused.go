package commands

import (
	"errors"
	"sync"

	"keyledger/domain"
	"keyledger/domain/account"
)

// Callers choose the names of the models that are refused. Each account has a share of its own in every list
// of them, so that one which makes names up hides only its own.
const (
	MaxRefusedPerAccount = 20
	MaxRefused           = 1000
)

// RefusedModel is a model that was refused for lack of a price, after the prefix was tried before its name.
type RefusedModel struct {
	Prefix, Model string
}

// RefusedCalls counts each account's refused calls.
type RefusedCalls map[domain.AccountID]map[RefusedModel]int64

// refusals is a tally in memory, so that a refusal waits for no store.
type refusals struct {
	mu    sync.Mutex
	calls RefusedCalls
	size  int
}

func (r *refusals) add(id domain.AccountID, refused RefusedModel) {
	if domain.CheckName("model", refused.Model) != nil { // It could never be given a price.
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.calls[id][refused] == 0 {
		if r.size >= MaxRefused || len(r.calls[id]) >= MaxRefusedPerAccount {
			return
		}
		r.size++
	}
	if r.calls == nil {
		r.calls = RefusedCalls{}
	}
	if r.calls[id] == nil {
		r.calls[id] = map[RefusedModel]int64{}
	}
	r.calls[id][refused]++
}

// TakeRefusedCalls returns the calls that this node has refused for lack of a price since it was last asked.
func (l *Ledger) TakeRefusedCalls() RefusedCalls {
	r := l.refused
	r.mu.Lock()
	defer r.mu.Unlock()
	calls := r.calls
	r.calls, r.size = nil, 0
	return calls
}

// addCall counts a proxied call that was refused for lack of a price, under each of its models. Those that
// have a price are not shown, but do bring the next fetch forward: the list may have gained a rate for a mode.
func (r *refusals) addCall(call *account.Call, err error) {
	if refusal, refused := errors.AsType[*account.Refusal](err); !refused || refusal.Code != account.CodeUnpricedModel {
		return
	}
	for _, model := range append([]string{call.Model}, call.Size.OtherModels...) {
		r.add(call.KeyID.Account(), RefusedModel{call.Upstream.PricePrefix, model})
	}
}
