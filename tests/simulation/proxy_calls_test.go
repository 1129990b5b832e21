package simulation_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// call is one call through the proxy.
type call struct {
	body
	key  domain.KeyID
	node *node

	// What its node knows. A call that has ended with no reply is one that the provider refused.
	open                     *commands.OpenCall
	unanswered               bool
	ended, doubtful, settled bool
	reply                    *account.Outcome
	toldCost                 *domain.Money

	// What the books know.
	logged, lost bool
	halves       int64
	hold         *hold
	records      int
}

// allowedOutput is the cap that the provider sees.
func (c *call) allowedOutput() int64 { return cmp.Or(c.open.LoweredCap(), c.wholeCap()) }

func (m *market) drawBody() body {
	b := body{
		tariff: pick(m, tariffs[0], tariffs[0], tariffs[1]), textBytes: pick(m, int64(400), 20_000, 120_000, 400_000),
		hidden: pick(m, true, m.smallKeys, false), answers: pick(m, int64(1), 1, 1, 3), noOutput: m.roll(12) == 0,
	}
	b.outputCap = min(pick(m, int64(0), 0, 300, 4000, 32_000), b.maxOutput)
	if m.roll(4) == 0 && b.wholeCap() > 2000 {
		b.thinking = 2000
	}
	return b
}

func (m *market) startCall() {
	key := pick(m, m.keys...)
	c := &call{body: m.drawBody(), key: key.ID, node: pick(m, m.nodes...)}
	_, known := m.callers[callerAt{c.node, key.ID}]
	identifies, patient := !known || m.roll(8) == 0, m.roll(5) == 0
	m.asked = append(m.asked, c)
	m.do(c.node, identifies || patient, func() {
		var err error
		c.open, err = m.admit(c, key.Secret.Bearer, identifies, patient)
		c.unanswered = outcome(err, "admitted") == "" && !isRefusal(err)
		if isRefusal(err) {
			m.explainRefusal(c, err, patient)
		}
	})
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*account.Refusal](err)
	return refused
}

// admit goes the way of the proxy's handler. A caller who is known already is one whose body was slow to come.
func (m *market) admit(c *call, bearer string, identifies, patient bool) (*commands.OpenCall, error) {
	ctx, proxy := m.t.Context(), c.node.proxy
	route, err := proxy.Route(ctx, providerID)
	if err != nil {
		return nil, err
	}
	caller, err := m.identify(callerAt{c.node, c.key}, bearer, identifies)
	if err != nil {
		return nil, err
	}
	size := price.CallSize{
		TextBytes: c.textBytes, Hidden: c.hidden, Choices: c.answers,
		OutputCap: c.outputCap, NoOutput: c.noOutput, ThinkingBudget: c.thinking,
	}
	wanted := commands.NewCall{Caller: caller, Route: route, Model: c.model, Size: size}
	switch {
	case !patient:
		return proxy.Admit(ctx, wanted, 0)
	case m.scheduler == nil:
		return proxy.Admit(ctx, wanted, 10*time.Millisecond)
	}
	// This outlasts the round's other tasks, and does not end just as the call looks again.
	return proxy.Admit(ctx, wanted, 5*time.Second+time.Millisecond)
}

func (m *market) identify(at callerAt, bearer string, afresh bool) (caller commands.Caller, err error) {
	if afresh {
		if caller, err = at.node.proxy.Identify(m.t.Context(), []string{bearer}); err != nil {
			return caller, err
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if afresh {
		m.callers[at] = caller
	}
	return m.callers[at], nil
}

func (m *market) explainRefusal(c *call, err error, patient bool) {
	what := fmt.Sprintf("%+v of %s was refused: %v", c.body, c.key, err)
	short, forMoney := errors.AsType[*account.Shortfall](err)
	if forMoney {
		what += fmt.Sprintf(" (needed %s, left %s, crowded %t)", short.Needed, short.Left, short.Crowded)
	}
	switch {
	case !forMoney:
		m.claim(c.node, what, func(time.Time) bool { return m.deleted(c.key) })
	case !short.Crowded:
		m.claim(c.node, what, func(now time.Time) bool {
			pots := m.pots(c.key, now)
			left, _ := least(pots)
			want := fitting{way: tooPoor, amount: micros(short.Needed)}
			return c.fit(pots, m.halves) == want && micros(short.Left) == max(left, 0) && m.meet("a call "+tooPoor)
		})
	case patient && m.scheduler == nil: // It may only have been in line behind another.
	default:
		m.claim(c.node, what, func(now time.Time) bool {
			return c.fit(m.pots(c.key, now), m.halves).way == waits && m.meet("a call "+waits)
		})
	}
}

// endCall has a provider answer, or tries again to book what one answered.
func (m *market) endCall() {
	running := slices.DeleteFunc(slices.Clone(m.running), func(c *call) bool { return slices.Contains(m.ending, c) })
	if len(running) == 0 {
		m.startCall()
		return
	}
	c := pick(m, running[0], pick(m, running...))
	if i := slices.IndexFunc(running, func(c *call) bool { return c.doubtful }); i >= 0 && m.roll(4) > 0 {
		c = running[i]
	}
	if !c.ended {
		c.ended, c.reply = true, m.drawReply(c)
	}
	m.ending = append(m.ending, c)
	// A call whose hold has expired takes a second job, and one that is booked at last lets others in.
	mayBeLate := c.hold.ends.Sub(m.now) < time.Minute
	m.do(c.node, mayBeLate || c.doubtful, func() {
		var err error
		c.toldCost, err = c.node.proxy.Settle(m.t.Context(), c.open, c.reply)
		c.settled, c.doubtful = err == nil, err != nil
		if refusal := outcome(err, ""); refusal != "" {
			m.t.Errorf("a call could not be booked: %v", err)
		}
	})
}

// drawReply is a provider that mostly spends all that it may.
func (m *market) drawReply(c *call) *account.Outcome {
	switch m.roll(12) {
	case 0:
		return nil
	case 1:
		return &account.Outcome{}
	}
	input := pick(m, c.bound(), c.bound(), c.likely(), c.likely()/2)
	output := c.allowedOutput() * c.answers / pick(m, int64(1), 1, 1, 20)
	return &account.Outcome{Final: true, Answered: true, Tokens: price.Tokens{Input: input, Output: output}}
}
