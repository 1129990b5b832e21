package layouts

import (
	"cmp"
	"strings"
)

var anthropicCost = &Layout{
	Name: "anthropic-cost", Title: "Anthropic's cost export", Advice: usageOrFee, Read: readAnthropicCost,
	Signs: []string{"usage_date_utc", "model", "token_type", "cost_usd"},
	Columns: []Column{
		{"usage_date_utc", Time, "at"}, {"model", Text, "model"}, {"cost_usd", Dollars, "listCost"},
		{"list_price_usd", Dollars, "not needed: the price before your discount"}, {"cost_type", Text, "model, for a tool's fee"},
		{"workspace", Text, grouping}, {"api_key", Text, grouping}, {"usage_type", Text, grouping}, {"context_window", Text, grouping},
		{"token_type", Text, grouping}, {"inference_geo", Text, grouping}, {"speed", Text, grouping},
	},
}

// apiName spells "Claude Sonnet 4.5" as the API does, so that reports have one line for the model.
var apiName = strings.NewReplacer(" ", "-", ".", "-")

func readAnthropicCost(r Row) []Entry {
	return charge(r.Dollars("cost_usd"), func() Entry {
		model := cmp.Or(apiName.Replace(strings.ToLower(r.Text("model"))), r.Text("cost_type"), "anthropic")
		at, fee := r.Time("usage_date_utc"), strings.TrimPrefix(r.Text("cost_type"), "token")
		return Entry{Model: model, At: at, Group: group(at, append(anthropicGroup(r, model), r.Text("token_type"), fee)...)}
	})
}
