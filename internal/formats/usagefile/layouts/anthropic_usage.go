package layouts

import (
	"regexp"
	"strconv"
	"strings"

	"keyledger/domain/price"
)

var anthropicUsage = &Layout{
	Name: "anthropic-usage", Title: "Anthropic's usage export", Read: readAnthropicUsage,
	Advice: "the export does not count calls, so each row counts as one request; " + usageOrFee,
	Signs:  []string{"usage_date_utc", "model_version", "usage_input_tokens_no_cache", "usage_output_tokens"},
	Columns: []Column{
		{"usage_date_utc", Time, "at"}, {"model_version", Text, "model"}, {"api_key", Text, grouping}, {"workspace", Text, grouping},
		{"usage_type", Text, "serviceTier"}, {"context_window", Text, "contextTokens"},
		{"usage_input_tokens_no_cache", Count, "inputTokens"}, {"usage_output_tokens", Count, "outputTokens"},
		{"usage_input_tokens_cache_write_5m", Count, "cacheCreateTokens, for five minutes"},
		{"usage_input_tokens_cache_write_1h", Count, "cacheCreateTokens, for an hour"},
		{"usage_input_tokens_cache_read", Count, "cacheReadTokens"}, {"web_search_count", Count, "web searches"},
		{"inference_geo", Text, "the region, which may cost more"}, {"speed", Text, "fast mode"},
	},
}

type anthropicCounts struct {
	Input     int64 `json:"input_tokens"`
	Output    int64 `json:"output_tokens"`
	CacheRead int64 `json:"cache_read_input_tokens,omitzero"`
	Written   int64 `json:"cache_creation_input_tokens,omitzero"`
	Split     struct {
		FiveMinutes int64 `json:"ephemeral_5m_input_tokens"`
		Hour        int64 `json:"ephemeral_1h_input_tokens"`
	} `json:"cache_creation,omitzero"`
	Tools struct {
		Searches int64 `json:"web_search_requests"`
	} `json:"server_tool_use,omitzero"`
	Speed  string `json:"speed,omitzero"`
	Region string `json:"inference_geo,omitzero"`
}

func readAnthropicUsage(r Row) []Entry {
	o := anthropicCounts{Input: r.Count("usage_input_tokens_no_cache"), Output: r.Count("usage_output_tokens"), CacheRead: r.Count("usage_input_tokens_cache_read")}
	o.Split.FiveMinutes, o.Split.Hour = r.Count("usage_input_tokens_cache_write_5m"), r.Count("usage_input_tokens_cache_write_1h")
	o.Written, o.Tools.Searches = o.Split.FiveMinutes+o.Split.Hour, r.Count("web_search_count")
	if o == (anthropicCounts{}) {
		return passOver(Quiet)
	}
	o.Speed, o.Region = unusual(r, "speed"), unusual(r, "inference_geo")
	e := Entry{Model: r.Text("model_version"), At: r.Time("usage_date_utc"), Tier: tier(r.Text("usage_type")), Format: "anthropic", Usage: encode(o)}
	if strings.Contains(string(e.Tier), "batch") {
		e.Tier = price.TierBatch
	}
	e.ContextTokens, e.Group = contextWindow(r), group(e.At, anthropicGroup(r, e.Model)...)
	return []Entry{e}
}

// anthropicGroup leaves out each part that has its usual value, as the exports did before they had its column.
func anthropicGroup(r Row, model string) []string {
	band := ""
	if tokens := contextWindow(r); tokens != usualWindow {
		band = strconv.FormatInt(tokens, 10)
	}
	return []string{model, r.Text("workspace"), r.Text("api_key"), string(tier(r.Text("usage_type"))), band, unusual(r, "inference_geo"), unusual(r, "speed")}
}

func unusual(r Row, header string) string {
	switch value := strings.ToLower(r.Text(header)); value {
	case "global", "not_available", "standard":
		return ""
	default:
		return value
	}
}

const usualWindow = 200_000

// windowPattern passes over the ≤ of "≤ 200k", which few code pages have.
var windowPattern = regexp.MustCompile(`(?i)(>)?\s*([1-9]\d{0,3})\s*([km])\s*(\+|\D+\d)?`)

// contextWindow returns a size of prompt inside the band that the row names: "≤ 200k", or "200k - 1M".
func contextWindow(r Row) int64 {
	text := r.Text("context_window")
	m := windowPattern.FindStringSubmatch(text)
	if m == nil {
		if text != "" {
			r.Fail("context_window", "is not a band such as 200k - 1M")
		}
		return usualWindow
	}
	tokens, _ := strconv.ParseInt(m[2]+"000", 10, 64)
	if strings.EqualFold(m[3], "m") {
		tokens *= 1000
	}
	if m[1] != "" || m[4] != "" {
		tokens++
	}
	return tokens
}
