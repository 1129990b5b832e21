package usageformat

import (
	"cmp"

	"keyledger/domain"
	"keyledger/domain/price"
)

// twins holds an object of Anthropic's or of OpenAI's Responses API. The two name their counts alike, and
// disagree on whether the input includes the cache, so only their cache fields tell them apart.
type twins struct {
	basicAnthropic
	Iterations []iteration `json:"iterations"`

	Total         *int64         `json:"total_tokens"`
	InputDetails  *inputDetails  `json:"input_tokens_details"`
	OutputDetails *outputDetails `json:"output_tokens_details"`
	// Realtime spells these without the s.
	RealtimeInput  *inputDetails  `json:"input_token_details"`
	RealtimeOutput *outputDetails `json:"output_token_details"`

	extras
}

type (
	anthropic       struct{ twins }
	openAIResponses struct{ twins }
)

func (o *twins) hasAnthropicsCache() bool {
	return cmp.Or(o.CacheRead, o.CacheWrite, o.Split.FiveMinutes, o.Split.Hour) != nil
}

func (o *twins) hasOpenAIsCache() bool {
	details := cmp.Or(o.InputDetails, o.RealtimeInput)
	return details != nil && cmp.Or(details.Read, details.Write) != nil
}

func (o *anthropic) usage(c *counter) Usage {
	if o.hasOpenAIsCache() && !o.hasAnthropicsCache() {
		c.warnf("The format is anthropic, but the object has the cache fields of openai-responses, and was read as that.")
		return o.asResponses(c)
	}
	return o.asAnthropic(c)
}

func (o *openAIResponses) usage(c *counter) Usage {
	if o.hasAnthropicsCache() && !o.hasOpenAIsCache() {
		c.warnf("The format is openai-responses, but the object has the cache fields of anthropic, and was read as that.")
		return o.asAnthropic(c)
	}
	return o.asResponses(c)
}

func (o *twins) asResponses(c *counter) Usage {
	var noInput inputDetails
	var noOutput outputDetails
	u := openAIShaped{
		inputField: "input_tokens", input: o.Input, output: c.count("output_tokens", o.Output), total: o.Total,
		inputDetails: cmp.Or(o.InputDetails, o.RealtimeInput, &noInput), outputDetails: cmp.Or(o.OutputDetails, o.RealtimeOutput, &noOutput),
		reads: c.detail("cache_read_input_tokens", o.CacheRead), writes: c.detail("cache_creation_input_tokens", o.CacheWrite), hourWrites: o.Split.Hour,
	}.usage(c)
	u.Tier = o.Tier
	o.addTo(&u, c)
	return u
}

func (o *twins) asAnthropic(c *counter) Usage {
	u := o.bestReading(c)
	// Anthropic gives no total. A gateway that adds one may count the cache in it, or not.
	if o.Total != nil && (!c.found || *o.Total != u.Tokens.Input+u.Tokens.Output) {
		c.reconcile("total_tokens", o.Total, &u.Tokens)
	}
	if len(o.Iterations) > price.MaxPasses {
		c.err = cmp.Or(c.err, domain.InvalidField("iterations", "must have at most %d items", price.MaxPasses))
	} else if len(o.Iterations) > 0 {
		addIterations(&u, o.Iterations, c)
	}
	waiveRefusal(&u, c)
	if o.OutputDetails != nil {
		u.Details.Reasoning = min(c.detail("thinking_tokens", o.OutputDetails.Thinking), u.Tokens.Output)
	}
	o.addTo(&u, c)
	return u
}
