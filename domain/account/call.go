package account

import (
	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// ByProxy is who the history names for a call through the proxy.
const ByProxy domain.Actor = "proxy"

// holdMarginSeconds keeps a hold open while a call that ran to its timeout is booked.
const holdMarginSeconds = 120

// Call is a call through the proxy, before its account has looked at it.
type Call struct {
	// ID is that of its usage record.
	ID       string
	KeyID    domain.KeyID
	HoldID   domain.HoldID
	Upstream *upstream.Upstream
	Model    string
	Size     price.CallSize
	// Prices are those that the call is held and booked at.
	Prices price.List

	quote price.CallQuote
}

// Quoted returns the call, ready for [Account.Fit]. It needs no account, so other calls do not wait for it.
func (c Call) Quoted() *Call {
	c.quote = c.Prices.QuoteCall(c.Upstream.PricePrefix, c.Model, &c.Size)
	return &c
}

// FittedCall is a call with the terms on which it may run.
type FittedCall struct {
	*Call
	// Admit is the command that admits it.
	Admit Admit

	terms callTerms
	// markup is the account's as the call was admitted.
	markup markup
}

// LoweredCap returns the limit on output that must be written in the call, or 0 if its body passes unchanged.
func (c *FittedCall) LoweredCap() int64 {
	if c.terms.outputCap < c.quote.Cap() {
		return c.terms.outputCap
	}
	return 0
}

// HeldCall is what the hold of a proxied call keeps, so that the call can be booked even if its node dies.
type HeldCall struct {
	// ID is that of its usage record. Tokens and ListCost are a guess.
	ID       string       `json:"id"`
	Tokens   price.Tokens `json:"tokens"`
	ListCost domain.Money `json:"listCost"`
}

// markup is an account's price multiplier, or nil for 1.
type markup struct{ multiplier *domain.Money }

func (t Terms) markup() markup { return markup{t.PriceMultiplier} }

// sell turns a list cost into what is held for it.
func (m markup) sell(listCost domain.Money) domain.Money {
	if listCost = domain.AtMost(listCost, domain.MaxAmount); m.multiplier == nil {
		return listCost
	}
	return domain.AtMost(listCost.Scale(*m.multiplier), domain.MaxAmount)
}

// checkOtherModels refuses a call that could switch to a model that its key may not use.
func (a *Account) checkOtherModels(call *Call, today domain.Day) error {
	for _, model := range call.Size.OtherModels {
		switch {
		case a.Allowance(call.KeyID, today).Permits(call.Upstream.Resource, model):
		case model == "":
			return domain.InvalidField("", "the call lets the provider choose another model, and this key may use only some")
		default:
			return domain.InvalidField("", "the call may switch to the model %q, which this key may not use", model)
		}
	}
	return nil
}
