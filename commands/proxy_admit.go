package commands

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"

	"github.com/google/uuid"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// proxyActor is who the history names for a call through the proxy.
const proxyActor domain.Actor = "proxy"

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

// Shortfall is the refusal of a call whose hold does not fit.
type Shortfall struct {
	*account.Refusal
	// Left is what the key could spend if nothing were held.
	Needed, Left domain.Money
	// Crowded means that the hold would fit, but for others that are open.
	Crowded bool
}

// Unwrap returns the refusal.
func (s *Shortfall) Unwrap() error { return s.Refusal }

// OpenCall is a call that has been admitted, and must be settled.
type OpenCall struct {
	// ID is that of its usage record.
	ID     string
	Caller Caller
	route  Route
	model  string
	quote  account.CallQuote
	terms  account.Terms
	// hold is zero if the call needed none.
	hold account.HoldRequest
	// doubtful means that an attempt to book it may have landed.
	doubtful bool
}

// Admit admits a call with a hold for the most that it can cost. A refusal is a [*account.Refusal], which
// is inside a [*Shortfall] if it is for money.
func (p *Proxy) Admit(ctx context.Context, caller Caller, route Route, model string, size price.CallSize) (*OpenCall, error) {
	// Ids that rise with time are filed side by side. Random ones would each rewrite a page of the account's index.
	id := uuid.Must(uuid.NewV7())
	call := &OpenCall{ID: "call_" + hex.EncodeToString(id[:]), Caller: caller, route: route, model: model}
	call.quote = account.QuoteCall(route.prices, route.Upstream, model, &size)
	holdID := caller.Account.NewHoldID(entropy())
	return call, p.asCaller(ctx, caller, func(t *runner.Turn) error {
		if err := checkOtherModels(t, caller.KeyID, route.Resource, size.OtherModels); err != nil {
			return err
		}
		admit := call.quote.Admission(t.Account.Terms, caller.KeyID, holdID)
		if call.terms, call.hold = t.Account.Terms, (account.HoldRequest{}); admit.Hold != nil {
			call.hold = *admit.Hold
		}
		err := t.Do(&admit)
		refusal, refused := errors.AsType[*account.Refusal](err)
		if !refused || (refusal.Code != account.CodeInsufficientFunds && refusal.Code != account.CodeCostLimitExceeded) {
			return err
		}
		lasting := t.Account.ShortAlone(admit, t.Now.Day)
		if lasting != nil && (lasting.Code != refusal.Code || lasting.LimitedBy != refusal.LimitedBy) {
			refusal = lasting // The first cause would pass with the open holds, and this one would not.
		}
		shortfall := &Shortfall{refusal, call.hold.Amount, *t.Account.Allowance(caller.KeyID, t.Now.Day).Left, lasting == nil}
		if shortfall.Crowded {
			return shortfall
		}
		// The crossing stands, although the call is refused.
		return cmp.Or[error](t.Note(account.NoteRefusedHold{KeyID: caller.KeyID, Amount: shortfall.Needed}), shortfall)
	})
}

func checkOtherModels(t *runner.Turn, key domain.KeyID, resource string, models []string) error {
	for _, model := range models {
		switch {
		case t.Account.Allowance(key, t.Now.Day).Permits(resource, model):
		case model == "":
			return domain.InvalidField("", "the call lets the provider choose another model, and this key may use only some")
		default:
			return domain.InvalidField("", "the call may switch to the model %q, which this key may not use", model)
		}
	}
	return nil
}
