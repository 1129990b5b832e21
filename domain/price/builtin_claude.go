package price

var claudePrices = map[string]builtIn{
	"claude-fable-5":         sized(1_000_000, 128_000).at("10", "50", "1", "12.5", "20").search("0.01").times("us", "1.1"),
	"claude-haiku-4-5":       sized(200_000, 64_000).at("1", "5", "0.1", "1.25", "2"),
	"claude-opus-4-20250514": sized(200_000, 32_000).at("15", "75", "1.5", "18.75", "30").search("0.01"),
	"claude-opus-4-1":        sized(200_000, 32_000).at("15", "75", "1.5", "18.75", "30").search("0.01"),
	"claude-opus-4-5":        sized(200_000, 64_000).at("5", "25", "0.5", "6.25", "10").search("0.01"),
	"claude-opus-4-6":        sized(1_000_000, 128_000).at("5", "25", "0.5", "6.25", "10").search("0.01").times(FastMode, "6").times("us", "1.1"),
	"claude-opus-4-7":        sized(1_000_000, 128_000).at("5", "25", "0.5", "6.25", "10").search("0.01").times(FastMode, "6").times("us", "1.1"),
	"claude-opus-4-8":        sized(1_000_000, 128_000).at("5", "25", "0.5", "6.25", "10").search("0.01").times(FastMode, "2").times("us", "1.1"),
	"claude-opus-5":          sized(1_000_000, 128_000).at("5", "25", "0.5", "6.25", "10").search("0.01").times(FastMode, "2").times("us", "1.1"),
	"claude-sonnet-4-20250514": sized(1_000_000, 64_000).at("3", "15", "0.3", "3.75", "6").above(200_000, "6", "22.5", "0.6", "7.5").
		search("0.01"),
	"claude-sonnet-4-5": sized(200_000, 64_000).at("3", "15", "0.3", "3.75", "6").above(200_000, "6", "22.5", "0.6", "7.5", "12").
		search("0.01"),
	"claude-sonnet-4-6": sized(1_000_000, 64_000).at("3", "15", "0.3", "3.75", "6").search("0.01"),
	"claude-sonnet-5":   sized(1_000_000, 128_000).at("2", "10", "0.2", "2.5", "4").search("0.01").times("us", "1.1"),
}
