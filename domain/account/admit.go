package account

import (
	"cmp"
	"math"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
)

// UnboundedRange is the time range of a query whose span cannot be told. Any limit refuses it.
const UnboundedRange = math.MaxInt64

// Ask is what a request wants to do.
type Ask struct {
	Credits  int64  `json:"credits,omitzero"`
	Resource string `json:"resource,omitzero"`
	Action   string `json:"action,omitzero"`
	// TimeRange is the seconds that the query spans.
	TimeRange int64  `json:"timeRange,omitzero"`
	Model     string `json:"model,omitzero"`
}

// Nonce stands for one signature, which is remembered until it would be stale anyway.
type Nonce struct {
	ID    string    `json:"id"`
	Until time.Time `json:"until"`
}

func (n Nonce) expiry() time.Time { return n.Until }

// Admit asks to let one request in, for a caller who has proved that it holds the key. It is the
// one admission rule: every API's requests pass through it.
type Admit struct {
	KeyID domain.KeyID
	Ask
	Pricing price.Pricing
	Hold    *HoldRequest
	// DefaultHold is for a request with no Hold.
	DefaultHold *DefaultHold
	Nonce       *Nonce
	// Repeatable keeps the answer in the event, for a caller who may ask for it again.
	Repeatable bool
	// AnyFineTune is for the audit of an admission from before such models had to be named.
	AnyFineTune bool
}

// RequestAdmitted counts one request, deducts its credits and places its hold.
type RequestAdmitted struct {
	KeyID domain.KeyID `json:"keyId"`
	Ask
	Pricing   price.Pricing `json:"pricing,omitzero"`
	Hold      *Hold         `json:"hold,omitzero"`
	Nonce     *Nonce        `json:"nonce,omitzero"`
	Remaining *Remaining    `json:"remaining,omitzero"`
}

// Check reports bad input, which is an error and not a refusal.
func (c Admit) Check() error {
	if c.TimeRange < 0 {
		return domain.InvalidField("timeRange", "must not be negative")
	}
	return cmp.Or(domain.CheckCount("credits", &c.Credits), domain.CheckLabel("resource", c.Resource),
		domain.CheckLabel("action", c.Action), domain.CheckLabel("model", c.Model), c.Hold.check())
}

func (c Admit) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	key, live := a.LiveKey(c.KeyID)
	if !live {
		return nil, &Refusal{Code: CodeNotFound}
	}
	if c.Hold == nil && c.DefaultHold != nil {
		c.Hold = c.DefaultHold.request(a, &key, now.Day)
	}
	if refusal := c.refusal(a, &key, now); refusal != nil {
		return nil, refusal
	}
	admitted := &RequestAdmitted{KeyID: c.KeyID, Ask: c.Ask, Pricing: c.Pricing, Nonce: c.Nonce}
	// No limit on the range was in force, and every number in an event stays below 2^53.
	admitted.TimeRange = min(c.TimeRange, domain.MaxCount)
	if c.Hold != nil && (c.Hold.Call != nil || c.draw().cost.Sign() > 0) {
		admitted.Hold = c.Hold.place(c.KeyID, now.Time)
	}
	if c.Repeatable {
		admitted.Remaining = new(a.remaining(&key, now.Day, c.draw()))
	}
	return []domain.Event{admitted}, nil
}

func (c Admit) refusal(a *Account, key *Key, now domain.Moment) *Refusal {
	if c.Nonce != nil && a.mayHaveUsed(c.Nonce) {
		return &Refusal{Code: CodeReplayed}
	}
	level := a.LevelOf(key)
	if refusal := cmp.Or(key.standing(a.Status, now.Time), c.outOfScope(a, key, level), c.overBudget(a, key, now)); refusal != nil {
		return refusal
	}
	if rate := cmp.Or(key.Terms.RatePerMinute, level.RatePerMinute); rate != nil {
		if wait := key.Window.wait(*rate, now.Time); wait > 0 {
			return &Refusal{CodeRateLimited, ByKey, wait}
		}
	}
	return nil
}

func (a *Account) mayHaveUsed(nonce *Nonce) bool {
	_, used := a.Nonces.Get(nonce.ID)
	return used || (!a.NoncesLostUntil.IsZero() && !nonce.Until.After(a.NoncesLostUntil))
}

// Standing returns why a key cannot be used at all, whatever it asks for, or nil.
func (a *Account) Standing(id domain.KeyID, now time.Time) *Refusal {
	key, _ := a.Keys.Get(id)
	return key.standing(a.Status, now)
}

func (k *Key) standing(account Status, now time.Time) *Refusal {
	switch {
	case k.Status == Pending:
		return &Refusal{Code: CodePending, LimitedBy: ByKey}
	case k.Status == Disabled:
		return &Refusal{Code: CodeDisabled, LimitedBy: ByKey}
	case k.Status != Active:
		return &Refusal{Code: CodeNotFound}
	case account != Active:
		return &Refusal{Code: CodeDisabled, LimitedBy: ByAccount}
	case k.Terms.ExpiresAt != nil && !now.Before(*k.Terms.ExpiresAt):
		return &Refusal{Code: CodeExpired, LimitedBy: ByKey}
	}
	return nil
}

func (c Admit) outOfScope(a *Account, key *Key, level Level) *Refusal {
	maxRange := cmp.Or(key.Terms.MaxTimeRange, level.MaxTimeRange)
	switch {
	case key.Kind == MasterKey, !key.Terms.Permissions.allowAsk(c.Ask), !level.Permissions.allowAsk(c.Ask):
		return &Refusal{Code: CodeForbidden, LimitedBy: ByKey}
	case !a.Terms.Permissions.allowAsk(c.Ask):
		return &Refusal{Code: CodeForbidden, LimitedBy: ByAccount}
	case !c.AnyFineTune && c.lacksFineTune(key.Terms.Permissions, a.Terms.Permissions):
		return &Refusal{Code: CodeForbidden, LimitedBy: ByKey}
	case maxRange != nil && c.TimeRange > *maxRange:
		return &Refusal{Code: CodeTimeRangeExceeded, LimitedBy: ByKey}
	}
	return nil
}

func (c Admit) overBudget(a *Account, key *Key, now domain.Moment) *Refusal {
	gauges := a.gauges(key, now.Day)
	if c.Pricing == price.Unpriced && roomIn(gauges[:]).limited {
		if key.Terms.CostLimit != nil {
			return &Refusal{Code: CodeUnpricedModel, LimitedBy: ByKey}
		}
		return &Refusal{Code: CodeUnpricedModel, LimitedBy: ByAccount}
	}
	for i := range gauges {
		if g := &gauges[i]; g.refusal != "" && !c.fits(g) {
			refusal := g.refuse()
			if g.meter == QuotaMeter {
				refusal.RetryAfter = now.UntilNextMonth()
			}
			return refusal
		}
	}
	return nil
}

func (c Admit) fits(g *gauge) bool {
	needs := c.draw().on(g.meter)
	if !g.limitsMoney() {
		return needs.Compare(g.free()) <= 0
	}
	alone := c.Hold != nil && c.Hold.Alone && g.held.Sign() == 0 && g.left.Sign() > 0
	return c.Pricing == price.Free || alone || fitsIn(needs, g.free())
}

func (c Admit) draw() draw {
	d := draw{requests: 1, credits: c.Credits}
	// A free call cannot cost anything, and a hold for it could push what is held past the limit.
	if c.Hold != nil && c.Pricing != price.Free {
		d.cost, d.funds = c.Hold.Amount, c.Hold.Amount
	}
	return d
}

func (e *RequestAdmitted) evolve(a *Account, at domain.Moment) {
	key, _ := a.Keys.Get(e.KeyID)
	key.Window.record(at.Time, key.Terms.RatePerMinute != nil || a.LevelOf(&key).RatePerMinute != nil)
	key.Meter.countRequest(at.Day)
	a.Meter.countRequest(at.Day)
	a.Credit -= e.Credits
	key.Refused, a.Refused = nil, nil
	if e.Hold != nil {
		a.openHold(&key, OpenHold{Hold: *e.Hold, Model: e.Model, Multiplier: a.Terms.PriceMultiplier})
	}
	if e.Nonce != nil {
		a.Nonces.add(e.Nonce.ID, *e.Nonce)
	}
	a.Keys.set(e.KeyID, key)
}
