package proxy

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/formats/llm"
)

const firstPause, longestPause = 20 * time.Millisecond, 2 * time.Second

// outcomeOf returns what to book for a reply, or nil if the provider refused the call after all.
func (c *call) outcomeOf(report llm.Report) *account.Outcome {
	if report.Declined {
		return nil
	}
	outcome := &account.Outcome{
		Model: report.Model, Tier: report.Tier, Tokens: report.Tokens, Details: report.Details, ListCost: report.ListCost,
		Warnings: report.Warnings, Final: report.Final, Answered: report.Answered, OutputBytes: report.OutputBytes,
	}
	if !report.Final {
		c.metrics.estimated.WithLabelValues(c.route.ID).Inc()
	}
	if c.asked.HostedTool != "" {
		outcome.Warnings = append(outcome.Warnings, fmt.Sprintf("The call could use the provider's tool %.30q, whose fees are not counted.", c.asked.HostedTool))
	}
	return outcome
}

// abandon ends a call that has no reply to pass on. It leaves a record only if the provider may have done the work.
func (c *call) abandon(mayBeBilled bool) {
	var outcome *account.Outcome
	if mayBeBilled {
		outcome = c.outcomeOf(llm.Report{})
	}
	c.settle(outcome, func() {})
}

// gaveUpWaiting reports whether a status is that of a gateway in front of a provider, whose model may have run on.
func gaveUpWaiting(status int) bool {
	const cloudflareTimeout = 524
	return status == http.StatusGatewayTimeout || status == cloudflareTimeout
}

// settle books a call. If the store fails, it calls delayed and waits for a while; the attempts go on after that.
func (c *call) settle(outcome *account.Outcome, delayed func()) (cost *domain.Money, settled bool) {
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
func (c *call) keepTrying(outcome *account.Outcome, booked chan<- *domain.Money) {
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
func (c *call) logUnbooked(outcome *account.Outcome, err error) {
	if outcome != nil {
		c.logger.ErrorContext(c.booking, "a call may not be in the books", "call", c.open.ID, "key", c.caller.KeyID, "model", c.asked.Model,
			"tokens", outcome.Tokens, "final", outcome.Final, "error", err)
	}
}
