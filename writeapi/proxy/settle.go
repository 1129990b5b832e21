package proxy

import (
	"fmt"
	"math/rand/v2"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/formats/llm"
)

const firstPause, longestPause = 20 * time.Millisecond, 2 * time.Second

// outcomeOf returns what to book for a reply, or nil if there is nothing to pay for.
func (c *call) outcomeOf(report llm.Report) *commands.Outcome {
	if !report.Served {
		return nil
	}
	outcome := &commands.Outcome{
		Model: report.Model, Tier: report.Tier, Tokens: report.Tokens, Details: report.Details, Warnings: report.Warnings,
		Estimate: !report.Final, OutputBytes: report.OutputBytes,
	}
	if report.Final {
		outcome.ListCost = report.ListCost
	} else {
		c.metrics.estimated.WithLabelValues(c.route.ID).Inc()
	}
	if c.asked.HostedTool != "" {
		outcome.Warnings = append(outcome.Warnings, fmt.Sprintf("The call could use the provider's tool %.30q, whose fees are not counted.", c.asked.HostedTool))
	}
	return outcome
}

// release frees the hold of a call that cost nothing.
func (c *call) release() { c.settle(nil, func() {}) }

// settle books a call. If the store fails, it calls delayed and waits for a while; the attempts go on after that.
func (c *call) settle(outcome *commands.Outcome, delayed func()) (cost *domain.Money, settled bool) {
	cost, err := c.books.Settle(c.booking, c.open, outcome)
	if err == nil {
		return cost, true
	}
	c.logger.WarnContext(c.booking, "a call could not be booked yet", "call", c.open.ID, "error", err)
	booked := make(chan *domain.Money, 1)
	c.users.Add(1)
	go c.keepTrying(outcome, booked)
	delayed()
	select {
	case cost, settled = <-booked:
	case <-time.After(c.limits.BookingWait):
	}
	return cost, settled
}

// keepTrying keeps the call's place, which thus bounds how many can be waiting for the store.
func (c *call) keepTrying(outcome *commands.Outcome, booked chan<- *domain.Money) {
	defer c.leave()
	defer close(booked)
	c.metrics.unbooked.Inc()
	defer c.metrics.unbooked.Dec()
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		select {
		case <-time.After(pause/2 + rand.N(pause/2)):
		case <-c.booking.Done():
		}
		cost, err := c.books.Settle(c.booking, c.open, outcome)
		if err == nil {
			booked <- cost
			return
		}
		if c.booking.Err() != nil || domain.KindOf(err) != domain.Failed {
			c.logUnbooked(outcome, err)
			return
		}
	}
}

// logUnbooked says all that an operator needs to record the call by hand.
func (c *call) logUnbooked(outcome *commands.Outcome, err error) {
	if outcome != nil {
		c.logger.ErrorContext(c.booking, "a call may not be in the books", "call", c.open.ID, "key", c.caller.KeyID, "model", c.asked.Model,
			"tokens", outcome.Tokens, "final", !outcome.Estimate, "error", err)
	}
}
