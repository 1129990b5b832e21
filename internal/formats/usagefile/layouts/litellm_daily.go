package layouts

import "cmp"

var liteLLMDaily = &Layout{
	Name: "litellm-daily", Title: "LiteLLM's daily spend table", Read: readLiteLLMDay,
	Advice: "LiteLLM's spend logs and each of its daily tables cover the same calls; import only one of them",
	Signs:  []string{"date", "api_key", "spend", "prompt_tokens", "completion_tokens", "api_requests"},
	Columns: []Column{
		{"date", Time, "at"}, {"model", Text, "model"}, {"model_group", Text, "model, if that is empty"}, {"spend", Dollars, "listCost"},
		{"prompt_tokens", Count, "inputTokens, less the cached ones"}, {"completion_tokens", Count, "outputTokens"},
		{"cache_read_input_tokens", Count, "cacheReadTokens"}, {"cache_creation_input_tokens", Count, "cacheCreateTokens"},
		{"successful_requests", Count, "requests"}, {"api_requests", Count, "requests, if none is marked as successful"},
		{"failed_requests", Count, "not needed"},
		{"api_key", Text, grouping}, {"custom_llm_provider", Text, grouping}, {"user_id", Text, grouping}, {"team_id", Text, grouping},
		{"organization_id", Text, grouping}, {"end_user_id", Text, grouping}, {"agent_id", Text, grouping}, {"tag", Text, grouping},
		{"mcp_namespaced_tool_name", Text, grouping}, {"endpoint", Text, grouping},
	},
}

func readLiteLLMDay(r Row) []Entry {
	e := Entry{
		At: r.Time("date"), Requests: cmp.Or(r.Count("successful_requests"), r.Count("api_requests")),
		Tokens: splitPrompt(r.Count("prompt_tokens"), r.Count("completion_tokens"), r.Count("cache_creation_input_tokens"), r.Count("cache_read_input_tokens")),
	}
	e.Group = group(e.At, texts(r, "model", "api_key", "custom_llm_provider", "user_id", "team_id", "organization_id", "end_user_id",
		"agent_id", "tag", "mcp_namespaced_tool_name", "endpoint")...)
	if r.Text("tag") != "" {
		e.Doubt = "are sums by tag, which count a call once for each tag that it has"
	}
	return liteLLMSpend(r, e, false)
}
