package layouts

import (
	"cmp"

	"keyledger/domain"
	"keyledger/domain/price"
)

var openRouter = &Layout{
	Name: "openrouter", Title: "OpenRouter's activity export", Read: readOpenRouter,
	Signs: []string{"generation_id", "created_at", "cost_total", "tokens_prompt", "tokens_completion"},
	Columns: []Column{
		{"generation_id", Text, "id"}, {"created_at", Time, "at"}, {"model_permaslug", Text, "model"}, {"variant", Text, "a cost of 0, if free"},
		{"cost_total", Dollars, "listCost"}, {"byok_usage_inference", Dollars, "added to listCost"},
		{"cost_web_search", Dollars, partOfTotal}, {"cost_cache", Dollars, partOfTotal}, {"cost_file_processing", Dollars, partOfTotal},
		{"tokens_prompt", Count, "inputTokens, less the cached ones"}, {"tokens_completion", Count, "outputTokens"},
		{"tokens_cached", Count, "cacheReadTokens"}, {"tokens_reasoning", Count, partOfAnother},
	},
}

var openRouterDaily = &Layout{
	Name: "openrouter-daily", Title: "OpenRouter's daily activity", Read: readOpenRouterDaily,
	Advice: "OpenRouter's daily activity and its activity export cover the same calls; import only one of them",
	Signs:  []string{"date", "model_permaslug", "endpoint_id", "usage", "requests"},
	Columns: []Column{
		{"date", Time, "at"}, {"model_permaslug", Text, "model"}, {"endpoint_id", Text, grouping}, {"requests", Count, "requests"},
		{"usage", Dollars, "listCost"}, {"byok_usage_inference", Dollars, "added to listCost"},
		{"prompt_tokens", Count, "inputTokens, less the cached ones"}, {"completion_tokens", Count, "outputTokens"},
		{"cached_tokens", Count, "cacheReadTokens"}, {"reasoning_tokens", Count, partOfAnother},
	},
}

const partOfTotal = "part of cost_total"

func readOpenRouter(r Row) []Entry {
	e := Entry{
		ID: r.Text("generation_id"), Model: r.Text("model_permaslug"), At: r.Time("created_at"), ListCost: withOwnKey(r, "cost_total"),
		Tokens: splitPrompt(r.Count("tokens_prompt"), r.Count("tokens_completion"), 0, r.Count("tokens_cached")),
	}
	if r.Text("variant") == "free" {
		e.ListCost = cmp.Or(e.ListCost, &domain.Money{})
	}
	if e.Tokens == (price.Tokens{}) && sign(e.ListCost) == 0 {
		return passOver(Quiet)
	}
	if e.ListCost == nil {
		e.Doubt = unpriced
	}
	return []Entry{e}
}

func readOpenRouterDaily(r Row) []Entry {
	e := Entry{
		Model: r.Text("model_permaslug"), At: r.Time("date"), Requests: r.Count("requests"), ListCost: withOwnKey(r, "usage"),
		Tokens: splitPrompt(r.Count("prompt_tokens"), r.Count("completion_tokens"), 0, r.Count("cached_tokens")),
	}
	if e.Tokens == (price.Tokens{}) && sign(e.ListCost) == 0 {
		return passOver(Quiet)
	}
	e.Group = group(e.At, e.Model, r.Text("endpoint_id"))
	return []Entry{e}
}

// withOwnKey adds to OpenRouter's charge what the provider charged for a call on the customer's own key.
func withOwnKey(r Row, header string) *domain.Money {
	charged, upstream := r.Dollars(header), r.Dollars("byok_usage_inference")
	if sign(upstream) == 0 {
		return charged
	}
	sum := upstream.Add(*cmp.Or(charged, &domain.Money{}))
	return &sum
}
