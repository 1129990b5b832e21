package account

import (
	"cmp"
	"sort"

	"keyledger/domain"
	"keyledger/domain/price"
)

const (
	// roomyOutput is enough for an agent's turn, so a call waits rather than run beside others with less.
	roomyOutput = 16_384
	// leastOutput is the shortest answer that is worth a call.
	leastOutput = 1024
)

// Shortfall is the refusal of a call for want of money.
type Shortfall struct {
	*Refusal
	// Left is what the key could spend if nothing were held.
	Needed, Left domain.Money
	// Crowded means that the call can run once others have ended, and so should wait.
	Crowded bool
}

// Unwrap returns the refusal.
func (s *Shortfall) Unwrap() error { return s.Refusal }

// Unchargeable is the refusal of a call for want of a price.
type Unchargeable struct {
	*Refusal
	price.Lack
}

// Unwrap returns the refusal.
func (u *Unchargeable) Unwrap() error { return u.Refusal }

// Fit returns the terms on which a call may run now, or a [*Refusal], which is inside a [*Shortfall] if it is for
// money, and inside an [*Unchargeable] if it is for a price. behind is the refusal of an earlier call that is still
// waiting under one of this call's limits, if any is.
func (a *Account) Fit(call *Call, behind *Refusal, now domain.Moment) (*FittedCall, error) {
	key, live := a.LiveKey(call.KeyID)
	if !live {
		return nil, &Refusal{Code: CodeNotFound}
	} else if err := a.checkOtherModels(call, now.Day); err != nil {
		return nil, err
	}
	ask := Ask{Resource: call.Upstream.Resource, Action: call.Model, Model: call.Model}
	fitted := &FittedCall{Call: call, markup: a.Terms.markup()}
	fitted.Admit = Admit{KeyID: call.KeyID, Ask: ask, Pricing: call.quote.Pricing}

	gauges := a.gauges(&key, now.Day)
	// What no money or price would mend comes first.
	unlessBarred := func(err error) error {
		costless := Admit{Ask: ask, Pricing: price.Free}
		if refusal := costless.refusal(a, &key, now); refusal != nil && refusal.Code != CodeRateLimited {
			return refusal
		}
		return err
	}
	// With no limit on money, a model's price can come later. A mode's cannot: the call would be charged without it.
	if lack := call.quote.Lacking; lack != nil && (lack.Mode != "" || roomIn(gauges[:]).limited) {
		return nil, unlessBarred(&Unchargeable{&Refusal{Code: CodeUnpricedModel}, *lack})
	}
	terms, short := fit(callCosts{&call.quote, &call.Size, fitted.markup}, gauges[:], behind)
	if short != nil {
		return nil, unlessBarred(short)
	}
	held := &HeldCall{ID: call.ID}
	held.Tokens, held.ListCost = call.quote.Guess(price.Tokens{}, terms.outputCap)
	fitted.terms = terms
	fitted.Admit.Hold = &HoldRequest{
		ID: call.HoldID, Amount: domain.AtMost(terms.hold, *cmp.Or(call.Upstream.MaxHold, &domain.MaxAmount)),
		TTLSeconds: call.Upstream.TimeoutSeconds + holdMarginSeconds, Call: held, Alone: terms.alone,
	}
	return fitted, nil
}

// callTerms are a cap on each of a call's answers, and the most that it can then cost.
type callTerms struct {
	outputCap int64
	hold      domain.Money
	// alone means that the hold may be more than is free, under limits that have no other hold.
	alone bool
}

// fit is the rule that fits a call to the money. Each case holds all that the call can cost, and only the last can
// hold more than is free, which keeps every other call out until it ends. So a limit is passed by one call at most.
func fit(call callCosts, gauges []gauge, behind *Refusal) (callTerms, *Shortfall) {
	money, whole := roomIn(gauges), call.upTo(call.quote.Cap())
	if !money.limited || call.quote.Pricing != price.Charged {
		return whole, nil
	}
	inHalf := func(cost domain.Money) bool { return fitsIn(cost.Times(2), money.free) }
	if behind == nil && inHalf(whole.hold) {
		return whole, nil
	}
	roomy := call.upTo(call.lowered(roomyOutput))
	if behind == nil && fitsIn(roomy.hold, money.free) {
		return call.longest(roomy.outputCap, func(tokens int64) bool { return inHalf(call.most(tokens)) }), nil
	}
	least := call.withThinking(leastOutput)
	if g := firstShort(gauges, call.likely(least)); g != nil {
		return callTerms{}, &Shortfall{g.refuse(), call.likely(least), *money.shown(money.left), false}
	}
	if cause := cmp.Or(behind, crowding(gauges, roomy.hold)); cause != nil {
		return callTerms{}, &Shortfall{cause, roomy.hold, money.left, true}
	}
	alone := call.longest(call.lowered(leastOutput), func(tokens int64) bool {
		return fitsIn(call.likely(tokens), money.free) && crowding(gauges, call.most(tokens)) == nil
	})
	alone.alone = true
	return alone, nil
}

// crowding returns the refusal of the first limit on money that has other holds, and no room for this one beside them.
func crowding(gauges []gauge, hold domain.Money) *Refusal {
	for i := range gauges {
		if g := &gauges[i]; g.limitsMoney() && g.held.Sign() > 0 && !fitsIn(hold, g.free()) {
			return g.refuse()
		}
	}
	return nil
}

// callCosts says what a call costs its account, by the cap on each of its answers.
type callCosts struct {
	quote  *price.CallQuote
	size   *price.CallSize
	markup markup
}

func (c callCosts) most(tokens int64) domain.Money   { return c.markup.sell(c.quote.Most(tokens)) }
func (c callCosts) likely(tokens int64) domain.Money { return c.markup.sell(c.quote.Likely(tokens)) }
func (c callCosts) upTo(tokens int64) callTerms {
	return callTerms{outputCap: tokens, hold: c.most(tokens)}
}

// withThinking returns the cap for an answer of this length, unless the call's own is lower.
func (c callCosts) withThinking(answer int64) int64 {
	return min(answer+c.size.ThinkingBudget, c.quote.Cap())
}

// lowered is withThinking for a cap that has to be written in the call.
func (c callCosts) lowered(answer int64) int64 {
	if c.size.Uncappable {
		return c.quote.Cap()
	}
	return c.withThinking(answer)
}

// longest returns the terms with the highest cap that is affordable, or else with the floor.
func (c callCosts) longest(floor int64, affordable func(tokens int64) bool) callTerms {
	ceiling := c.quote.Cap()
	if c.quote.CapIsAssumed() { // A provider refuses a cap that is above its model's.
		ceiling = c.lowered(roomyOutput)
	}
	more := sort.Search(int(ceiling-floor), func(more int) bool { return !affordable(floor + int64(more) + 1) })
	return c.upTo(floor + int64(more))
}
