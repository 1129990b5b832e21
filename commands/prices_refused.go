package commands

import (
	"errors"
	"sync"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// Callers choose the names of the models that are refused. Each account has a share of its own in every list
// of them, so that one which makes names up hides only its own.
const (
	MaxRefusedPerAccount = 20
	MaxRefused           = 1000
)

// RefusedModel is a model that was refused for lack of a price or a rate, after the prefix was tried before its name.
type RefusedModel struct {
	Prefix string
	price.Lack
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
	if domain.CheckName("model", refused.Model) != nil || domain.CheckLabel("mode", refused.Mode) != nil {
		return // It could never be given a price.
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

// addCall counts a proxied call that was refused for lack of a price, under what it lacked.
func (r *refusals) addCall(call *account.Call, err error) {
	refusal, refused := errors.AsType[*account.Unchargeable](err)
	if !refused {
		return
	}
	lack := refusal.Lack
	if lack.Mode == "" && !call.Size.NoOutput { // A price for input alone would not mend it.
		lack.Mode = price.OutputMode
	}
	r.add(call.KeyID.Account(), RefusedModel{call.Upstream.PricePrefix, lack})
}
