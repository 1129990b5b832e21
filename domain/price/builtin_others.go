package price

import (
	"keyledger/domain"
)

// deepSeekHours are all but 09:00 to 12:00 and 14:00 to 18:00 on China's working days.
var deepSeekHours = []Window{
	{From: 10 * 60, To: 1 * 60},
	{From: 4 * 60, To: 6 * 60},
	{Weekdays: []int{6, 7}},
	{Dates: []domain.Day{
		"2027-01-01", "2027-02-05", "2027-02-08", "2027-02-09", "2027-02-10", "2027-02-11", "2027-02-12", "2027-04-05",
		"2027-05-03", "2027-05-04", "2027-05-05", "2027-06-09", "2027-09-15",
		"2027-10-01", "2027-10-04", "2027-10-05", "2027-10-06", "2027-10-07",
	}},
}

// deepSeek takes the peak rates, which are halved in the other hours. Its own searches have no fee.
func deepSeek(rates ...string) builtIn {
	b := sized(1_000_000, 384_000).at(rates...).search("0")
	b.OffPeak = &OffPeak{b.Price[0].times("0.5"), deepSeekHours, 8 * 60}
	return b
}

var deepSeekPrices = map[string]builtIn{
	// These two are from LiteLLM's list, which cites DeepSeek's own page. genai-prices has older rates for them.
	"deepseek-chat":     sized(131_072, 8_192).at("0.28", "0.42", "0.028"),
	"deepseek-reasoner": sized(131_072, 65_536).at("0.28", "0.42", "0.028"),

	"deepseek-flash":    deepSeek("0.3", "1.2", "0.006"),
	"deepseek-v4-flash": deepSeek("0.3", "1.2", "0.006"),
	"deepseek-v4-pro":   deepSeek("1.32", "3.96", "0.044"),
}

// grok doubles its rates from 200,000 tokens on.
func grok(size int64, rates ...string) builtIn {
	b := sized(size, size).at(rates...).search("0.005")
	return b.with(Band{Above: 199_999, Rates: b.Price[0].times("2")})
}

var (
	grok4Fast = sized(2_000_000, 2_000_000).at("0.2", "0.5", "0.05").above(128_000, "0.4", "1")
	grok43    = grok(1_000_000, "1.25", "2.5", "0.2").tier(TierBatch, "0.8")
)

var grokPrices = map[string]builtIn{
	"xai/grok-3":                       sized(131_072, 131_072).at("3", "15", "0.75"),
	"xai/grok-3-mini":                  sized(131_072, 131_072).at("0.3", "0.5", "0.075"),
	"xai/grok-4":                       sized(256_000, 256_000).at("3", "15", "0.75"),
	"xai/grok-4-0709":                  sized(256_000, 256_000).at("3", "15", "0.75").above(128_000, "6", "30"),
	"xai/grok-4-1-fast-non-reasoning":  grok4Fast,
	"xai/grok-4-1-fast-reasoning":      grok4Fast,
	"xai/grok-4-fast-non-reasoning":    grok4Fast,
	"xai/grok-4-fast-reasoning":        grok4Fast,
	"xai/grok-4.20":                    grok43,
	"xai/grok-4.20-0309-non-reasoning": grok43,
	"xai/grok-4.20-0309-reasoning":     grok43,
	"xai/grok-4.3":                     grok43,
	"xai/grok-4.5":                     grok(500_000, "2", "6", "0.3"),
	"xai/grok-4.6":                     grok(500_000, "2", "6", "0.5"),
	"xai/grok-4.7":                     grok(500_000, "2", "6", "0.5"),
	"xai/grok-build-0.1":               grok(256_000, "1", "2", "0.2"),
	"xai/grok-code-fast-1":             sized(256_000, 256_000).at("0.2", "1.5", "0.02"),

	// These two are from models.dev, which cites xAI's own page. genai-prices has the beta's $2 and $6.
	"xai/grok-4.20-multi-agent":      grok43,
	"xai/grok-4.20-multi-agent-0309": grok43,
}

var kimi2, kimi3 = sized(262_144, 262_144), sized(1_048_576, 1_048_576)

var kimiPrices = map[string]builtIn{
	"moonshot/kimi-k2-0905-preview":     kimi2.at("0.6", "2.5", "0.15"),
	"moonshot/kimi-k2-thinking":         kimi2.at("0.6", "2.5", "0.15"),
	"moonshot/kimi-k2-thinking-turbo":   kimi2.at("1.15", "8", "0.15"),
	"moonshot/kimi-k2-turbo-preview":    kimi2.at("1.15", "8", "0.15"),
	"moonshot/kimi-k2.5":                kimi2.at("0.6", "3", "0.1"),
	"moonshot/kimi-k2.6":                kimi2.at("0.95", "4", "0.16"),
	"moonshot/kimi-k2.7-code":           kimi2.at("0.95", "4", "0.19"),
	"moonshot/kimi-k2.7-code-highspeed": kimi2.at("1.9", "8", "0.38"),
	"moonshot/kimi-k3":                  kimi3.at("3", "15", "0.3"),
	"moonshot/kimi-k3.1-pro":            kimi3.at("2", "10", "0.2"),
	"moonshot/kimi-k3.1-pro-highspeed":  kimi3.at("4", "20", "0.2"),
}

var qwenPlus = sized(997_952, 32_768).at("0.4", "1.2", "", "", "", "", "4").
	above(256_000, "1.2", "3.6", "", "", "", "", "12")

var qwenPrices = map[string]builtIn{
	"dashscope/qwen-flash":           sized(997_952, 32_768).at("0.05", "0.4").above(256_000, "0.25", "2"),
	"dashscope/qwen-max":             sized(30_720, 8_192).at("1.6", "6.4"),
	"dashscope/qwen-plus":            sized(129_024, 16_384).at("0.4", "1.2"),
	"dashscope/qwen-plus-2025-04-28": sized(129_024, 16_384).at("0.4", "1.2", "", "", "", "", "4"),
	"dashscope/qwen-plus-2025-07-14": sized(129_024, 16_384).at("0.4", "1.2", "", "", "", "", "4"),
	"dashscope/qwen-plus-2025-07-28": qwenPlus,
	"dashscope/qwen-plus-2025-09-11": qwenPlus,
	"dashscope/qwen-plus-latest":     qwenPlus,
	"dashscope/qwen-turbo":           sized(129_024, 16_384).at("0.05", "0.2", "", "", "", "", "0.5"),
	"dashscope/qwen3-coder-flash": sized(997_952, 65_536).at("0.3", "1.5", "0.08").above(32_000, "0.5", "2.5", "0.12").
		above(128_000, "0.8", "4", "0.2").above(256_000, "1.6", "9.6", "0.4"),
	"dashscope/qwen3-coder-flash-2025-07-28": sized(997_952, 65_536).at("0.3", "1.5").above(32_000, "0.5", "2.5").
		above(128_000, "0.8", "4").above(256_000, "1.6", "9.6"),
	"dashscope/qwen3-coder-plus": sized(997_952, 65_536).at("1", "5", "0.1").above(32_000, "1.8", "9", "0.18").
		above(128_000, "3", "15", "0.3").above(256_000, "6", "60", "0.6"),
	"dashscope/qwen3-coder-plus-2025-07-22": sized(997_952, 65_536).at("1", "5").above(32_000, "1.8", "9").above(128_000, "3", "15").
		above(256_000, "6", "60"),
	"dashscope/qwen3-max":     sized(258_048, 65_536).at("1.2", "6").above(32_000, "2.4", "12").above(128_000, "3", "15"),
	"dashscope/qwen3-vl-plus": sized(260_096, 32_768).at("0.2", "1.6").above(32_000, "0.3", "2.4").above(128_000, "0.6", "4.8"),
	"dashscope/qwen3.5-plus":  sized(991_808, 65_536).at("0.4", "2.4").above(256_000, "0.5", "3"),
}
