package layouts

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/price"
)

var liteLLMLogs = &Layout{
	Name: "litellm-logs", Title: "LiteLLM's spend logs", Read: readLiteLLMLog,
	Signs: []string{"request_id", "spend", "startTime", "prompt_tokens", "completion_tokens"},
	Columns: []Column{
		{"request_id", Text, "id"}, {"startTime", Time, "at"}, {"model", Text, "model"}, {"model_group", Text, "model, if that is empty"},
		{"spend", Dollars, "listCost"}, {"cache_hit", Text, "a cost of 0, if true"},
		{"prompt_tokens", Count, "inputTokens, less the cached ones"}, {"completion_tokens", Count, "outputTokens"},
		{"total_tokens", Count, "not needed"}, {"metadata", Text, "cacheReadTokens and cacheCreateTokens, from its usage_object"},
	},
}

func readLiteLLMLog(r Row) []Entry {
	var metadata struct {
		Usage struct {
			Written int64 `json:"cache_creation_input_tokens"`
			Read    int64 `json:"cache_read_input_tokens"`
			Details struct {
				Read int64 `json:"cached_tokens"`
			} `json:"prompt_tokens_details"`
		} `json:"usage_object"`
	}
	// Metadata is often left out or cut short. It only divides the prompt, whose cost is in spend.
	_ = json.Unmarshal([]byte(r.Text("metadata")), &metadata)
	cache := metadata.Usage
	e := Entry{
		ID: r.Text("request_id"), At: r.Time("startTime"),
		Tokens: splitPrompt(r.Count("prompt_tokens"), r.Count("completion_tokens"), cache.Written, cmp.Or(cache.Read, cache.Details.Read)),
	}
	return liteLLMSpend(r, e, !strings.EqualFold(r.Text("cache_hit"), "none") && r.Flag("cache_hit"))
}

// liteLLMSpend adds the model and the cost. LiteLLM writes 0 for a reply from its own cache, which is
// free, and also for a model whose price it lacks, which is not.
func liteLLMSpend(r Row, e Entry, fromCache bool) []Entry {
	e.Model, e.ListCost = cmp.Or(r.Text("model"), r.Text("model_group")), r.Dollars("spend")
	switch {
	case sign(e.ListCost) != 0:
	case fromCache:
		e.ListCost = &domain.Money{}
	case e.Tokens == price.Tokens{}:
		return passOver(Quiet)
	default:
		e.ListCost, e.Doubt = nil, unpriced
	}
	return []Entry{e}
}
