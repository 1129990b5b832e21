package usageformat

import (
	"cmp"
	"slices"

	"keyledger/domain"
	"keyledger/domain/price"
)

// iteration is one run of a model inside a call to Anthropic.
type iteration struct {
	Type  string `json:"type"`
	Model string `json:"model"`
	basicAnthropic
}

// bestReading is the basic one, but for a split of the cache writes that exceeds their count.
func (o basicAnthropic) bestReading(c *counter) Usage {
	split := c.detail("cache_creation.ephemeral_5m_input_tokens", o.Split.FiveMinutes) + c.detail("cache_creation.ephemeral_1h_input_tokens", o.Split.Hour)
	o.CacheWrite = c.writes("cache_creation_input_tokens", o.CacheWrite, split)
	return o.usage(c)
}

// addIterations adds the runs that the top-level counts leave out. Those counts are the sum of the messages
// or, if a fallback model answered, of that model's runs.
func addIterations(u *Usage, iterations []iteration, c *counter) {
	fellBack := slices.ContainsFunc(iterations, func(run iteration) bool { return run.Type == "fallback_message" })
	var counted, extra []price.Pass
	var sum price.Tokens
	declined := 0
	for i, run := range iterations {
		pass := price.Pass{Model: run.Model, Tokens: run.bestReading(c).Tokens}
		c.err = cmp.Or(c.err, domain.CheckLabel("iterations.model", run.Model))
		switch message := run.Type == "message" || run.Type == ""; {
		case pass.Tokens == price.Tokens{}:
			continue
		case run.Type == "fallback_message", message && !fellBack:
			counted, sum = append(counted, price.Pass{Tokens: pass.Tokens}), sum.Add(pass.Tokens)
			continue
		case message:
			// A model that calls tools runs several times in one attempt, and has then given some output.
			if i == 0 || iterations[i-1].Model != run.Model && iterations[i-1].Type != "advisor_message" {
				pass.Waived = pass.Tokens.Output <= stopToken && c.waives(c.refusals.handover(declined))
				declined++
			}
		case run.Type == "compaction":
		case run.Type != "advisor_message":
			c.warnf("The object has an iteration of a type that is not known, whose tokens were charged beside the others.")
		case run.Model == "":
			c.warnf("An advisor's iteration names no model, and was charged under the record's.")
		}
		extra = append(extra, pass)
	}
	switch {
	case len(counted) == 0:
	case sum.Total() != u.Tokens.Total():
		c.warnf("The iterations' messages add up to %d tokens, and the top-level counts to %d. The top-level counts were charged.", sum.Total(), u.Tokens.Total())
	case sum.CacheWriteHour >= u.Tokens.CacheWriteHour:
		// A stream's last counts lack the split of the cache writes, which its iterations have.
		u.Tokens = sum
		if len(counted) > 1 {
			u.Details.Passes = counted
		}
	}
	for _, pass := range extra {
		u.Details.Passes = append(u.Details.Passes, pass)
		if pass.Model == "" {
			u.Tokens = u.Tokens.Add(pass.Tokens)
		}
	}
}
