package commands

import (
	"cmp"
	"context"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// Outcome is what an upstream's reply said of a call.
type Outcome struct {
	// Model is the one that the reply names, if it names one.
	Model    string
	Tier     price.ServiceTier
	Tokens   price.Tokens
	Details  price.Details
	ListCost *domain.Money
	Warnings []string
	// Estimate means that there was no final usage, so the rest is worked out from the call and OutputBytes.
	Estimate    bool
	OutputBytes int64
}

const (
	warnEstimated = "The upstream gave no final usage, so the tokens that it had not reported are an estimate."
	warnRejected  = "The upstream's usage could not be recorded as it stood, so these tokens are an estimate."
)

// Settle books a call and ends its hold, and returns the cost, which is nil if the model has no price. With
// no outcome it only releases the hold. After an error it can be called again, and never books twice.
func (p *Proxy) Settle(ctx context.Context, call *OpenCall, outcome *Outcome) (cost *domain.Money, err error) {
	job := runner.Job{Account: call.Caller.Account, Actor: proxyActor, Lane: string(call.Caller.KeyID)}
	if outcome == nil {
		if call.hold.ID == "" {
			return nil, nil
		}
		job.Decide = func(t *runner.Turn) error { return t.Do(account.ReleaseHold{ID: call.hold.ID}) }
		return nil, p.ledger.runner.Do(ctx, job)
	}
	usage := call.usage(outcome)
	once := p.ledger.usageOnce(&usage)
	// The id is new, so only a second attempt has to look for it in the index.
	if call.doubtful {
		job.Recall = []string{once.Key}
	}
	call.doubtful = true
	job.Decide = func(t *runner.Turn) error {
		event, _, err := t.Once(once, call.record(&usage, t.Now))
		// Counts that no call could have must not make it free.
		if domain.KindOf(err) == domain.Invalid {
			guess := call.usage(&Outcome{Estimate: true, OutputBytes: outcome.OutputBytes})
			guess.Warnings = []string{warnRejected}
			event, _, err = t.Once(once, call.record(&guess, t.Now))
		}
		if err == nil {
			cost = event.(*account.UsageRecorded).Charged()
		}
		return err
	}
	if err := p.ledger.runner.Do(ctx, job); err != nil {
		return nil, err
	}
	return cost, nil
}

func (c *OpenCall) usage(o *Outcome) Usage {
	u := Usage{
		ID: c.ID, KeyID: c.Caller.KeyID, HoldID: c.hold.ID, Model: cmp.Or(o.Model, c.model), Tier: o.Tier.Canonical(),
		Tokens: o.Tokens, Details: o.Details, ListCost: o.ListCost, Warnings: o.Warnings,
	}
	if o.Estimate {
		u.Tokens = c.quote.Estimate(c.terms, c.hold.Amount, u.Tokens, u.Tier, u.Details, o.OutputBytes)
		u.Warnings = append([]string{warnEstimated}, u.Warnings...)
	}
	return u
}

func (c *OpenCall) record(u *Usage, now domain.Moment) account.RecordUsage {
	return account.RecordUsage{
		KeyID: u.KeyID, Model: u.Model, Tier: u.Tier, Tokens: u.Tokens, At: now, HoldID: u.HoldID, ListCost: u.ListCost, Details: u.Details,
		Warnings: u.Warnings, Prices: &c.route.prices, Admitted: c.model, PricePrefix: c.route.PricePrefix,
	}
}
