package price

var deepSeekPrices = map[string]builtIn{
	"deepseek-chat":     sized(131_072, 8_192).at("0.28", "0.42", "0.028"),
	"deepseek-reasoner": sized(131_072, 65_536).at("0.28", "0.42", "0.028"),
	"deepseek-v4-flash": sized(1_000_000, 8_192).at("0.14", "0.28", "0.0028", "0"),
	"deepseek-v4-pro":   sized(1_000_000, 8_192).at("0.435", "0.87", "0.003625", "0"),
}

var grokPrices = map[string]builtIn{
	"xai/grok-3":                      sized(131_072, 131_072).at("3", "15", "0.75"),
	"xai/grok-3-mini":                 sized(131_072, 131_072).at("0.3", "0.5", "0.075"),
	"xai/grok-4":                      sized(256_000, 256_000).at("3", "15"),
	"xai/grok-4-0709":                 sized(256_000, 256_000).at("3", "15").above(128_000, "6", "30"),
	"xai/grok-4-1-fast-non-reasoning": sized(2_000_000, 2_000_000).at("0.2", "0.5", "0.05").above(128_000, "0.4", "1"),
	"xai/grok-4-1-fast-reasoning":     sized(2_000_000, 2_000_000).at("0.2", "0.5", "0.05").above(128_000, "0.4", "1"),
	"xai/grok-4-fast-non-reasoning":   sized(2_000_000, 2_000_000).at("0.2", "0.5", "0.05").above(128_000, "0.4", "1"),
	"xai/grok-4-fast-reasoning":       sized(2_000_000, 2_000_000).at("0.2", "0.5", "0.05").above(128_000, "0.4", "1"),
	"xai/grok-4.20-0309-reasoning":    sized(2_000_000, 2_000_000).at("2", "6", "0.2"),
	"xai/grok-4.3":                    sized(1_000_000, 1_000_000).at("1.25", "2.5", "0.2").above(200_000, "2.5", "5", "0.4"),
	"xai/grok-4.5":                    sized(500_000, 500_000).at("2", "6", "0.5").above(200_000, "4", "12", "1"),
	"xai/grok-code-fast-1":            sized(256_000, 256_000).at("0.2", "1.5", "0.02"),
}

var kimiPrices = map[string]builtIn{
	"moonshot/kimi-k2-0905-preview":   sized(262_144, 262_144).at("0.6", "2.5", "0.15"),
	"moonshot/kimi-k2-thinking":       sized(262_144, 262_144).at("0.6", "2.5", "0.15"),
	"moonshot/kimi-k2-thinking-turbo": sized(262_144, 262_144).at("1.15", "8", "0.15"),
	"moonshot/kimi-k2-turbo-preview":  sized(262_144, 262_144).at("1.15", "8", "0.15"),
	"moonshot/kimi-k2.5":              sized(262_144, 262_144).at("0.6", "3", "0.1"),
	"moonshot/kimi-k2.6":              sized(262_144, 262_144).at("0.95", "4", "0.16"),
}

var qwenPrices = map[string]builtIn{
	"dashscope/qwen-flash":           sized(997_952, 32_768).at("0.05", "0.4").above(256_000, "0.25", "2"),
	"dashscope/qwen-max":             sized(30_720, 8_192).at("1.6", "6.4"),
	"dashscope/qwen-plus":            sized(129_024, 16_384).at("0.4", "1.2"),
	"dashscope/qwen-plus-2025-04-28": sized(129_024, 16_384).at("0.4", "1.2").reasoningApart(),
	"dashscope/qwen-plus-2025-07-14": sized(129_024, 16_384).at("0.4", "1.2").reasoningApart(),
	"dashscope/qwen-plus-2025-07-28": sized(997_952, 32_768).at("0.4", "1.2").above(256_000, "1.2", "3.6").reasoningApart(),
	"dashscope/qwen-plus-2025-09-11": sized(997_952, 32_768).at("0.4", "1.2").above(256_000, "1.2", "3.6").reasoningApart(),
	"dashscope/qwen-plus-latest":     sized(997_952, 32_768).at("0.4", "1.2").above(256_000, "1.2", "3.6").reasoningApart(),
	"dashscope/qwen-turbo":           sized(129_024, 16_384).at("0.05", "0.2").reasoningApart(),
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
