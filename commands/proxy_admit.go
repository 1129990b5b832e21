package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// Route is an upstream as one call finds it, with the prices that the call is held and booked at.
type Route struct {
	*upstream.Upstream
	prices price.List
}

// Route returns the upstream with an id, or [upstream.ErrUpstreamNotFound].
func (p *Proxy) Route(ctx context.Context, id string) (Route, error) {
	offer, err := p.ledger.catalog.Offer(ctx)
	route := Route{offer.Upstreams.Get(id), offer.Prices}
	if err == nil && route.Upstream == nil {
		err = upstream.ErrUpstreamNotFound
	}
	return route, err
}

// Credential returns the operator's credential for an upstream.
func (p *Proxy) Credential(ctx context.Context, route Route) (string, error) {
	return p.ledger.vault.Credential(ctx, route.CredentialID)
}

// NewCall is a call as its body describes it.
type NewCall struct {
	Caller Caller
	Route  Route
	Model  string
	Size   price.CallSize
	// BeforeWaiting, if it is set, is called once the call has to wait. Its error refuses the call.
	BeforeWaiting func() error
}

func (c *NewCall) quoted() *account.Call {
	// Ids that rise with time are filed side by side. Random ones would each rewrite a page of the account's index.
	id := fmt.Sprintf("call_%016x%x", time.Now().UnixMicro(), entropy())
	return account.Call{
		ID: id, KeyID: c.Caller.KeyID, HoldID: c.Caller.Account.NewHoldID(entropy()),
		Upstream: c.Route.Upstream, Model: c.Model, Size: c.Size, Prices: c.Route.prices,
	}.Quoted()
}

// OpenCall is a call that has been admitted, and must be settled.
type OpenCall struct {
	*account.FittedCall
	Caller Caller

	// doubtful means that an attempt to admit or to settle it has failed, and may have landed.
	doubtful bool
}

// admit is one attempt. behind is as in [account.Account.Fit].
func (p *Proxy) admit(ctx context.Context, caller Caller, call *account.Call, behind *account.Refusal) (*OpenCall, error) {
	open := &OpenCall{Caller: caller}
	var appending bool
	err := p.asCaller(ctx, caller, func(t *runner.Turn) (err error) {
		appending = false
		if p.unbooked.has(caller.Account) {
			return errUnbooked
		}
		if open.FittedCall, err = t.Account.Fit(call, behind, t.Now); err == nil {
			err = t.Do(&open.Admit)
			appending = err == nil
			return err
		}
		short, forMoney := errors.AsType[*account.Shortfall](err)
		if !forMoney || short.Crowded {
			return err
		}
		// These stand, although the call is refused.
		noted := t.Note(account.RefuseCall{Call: call, Shortfall: short})
		alerted := t.Note(account.NoteRefusedHold{KeyID: call.KeyID, Amount: short.Needed})
		return cmp.Or(noted, alerted, err)
	})
	if err != nil && appending { // Perhaps only the reply to the append failed.
		open.doubtful = true
		p.noteUnsent(open)
	}
	if err != nil {
		p.ledger.refused.addCall(call, err)
		return nil, err
	}
	return open, nil
}
