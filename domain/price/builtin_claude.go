package price

var (
	// Since its 4.6 generation, Claude costs a tenth more if it must run in the United States.
	claude  = sized(1_000_000, 128_000).search("0.01").times("us", "1.1")
	opus45  = []string{"5", "25", "0.5", "6.25", "10"}
	opus4   = sized(200_000, 32_000).search("0.01").at("15", "75", "1.5", "18.75", "30")
	sonnet4 = []string{"3", "15", "0.3", "3.75", "6"}
)

var claudePrices = map[string]builtIn{
	"claude-fable-5":   claude.at("10", "50", "1", "12.5", "20"),
	"claude-fable-5-1": claude.at("10", "50", "0.25", "12.5", "20"),
	"claude-fable-5-2": claude.at("8", "40", "0.2", "10", "16").times(FastMode, "2"),

	"claude-haiku-4-5": sized(200_000, 64_000).search("0.01").at("1", "5", "0.1", "1.25", "2"),
	"claude-haiku-5-5": claude.at("0.1", "0.5", "0.01", "0.125", "0.2").
		above(100_000, "0.5", "2.5", "0.05", "0.625", "1"),

	"claude-opus-4-0":        opus4,
	"claude-opus-4-20250514": opus4,
	"claude-opus-4-1":        opus4,
	"claude-opus-4-5":        sized(200_000, 64_000).search("0.01").at(opus45...),
	"claude-opus-4-6":        claude.at(opus45...).times(FastMode, "6"),
	"claude-opus-4-7":        claude.at(opus45...).times(FastMode, "6"),
	"claude-opus-4-8":        claude.at(opus45...).times(FastMode, "2"),
	"claude-opus-5":          claude.at(opus45...).times(FastMode, "2"),
	"claude-opus-5-5":        claude.at("4", "20", "0.2", "5", "8").times(FastMode, "2"),
	"claude-opus-5-6":        claude.at("4", "20", "0.2", "5", "8"),

	"claude-sonnet-4-0": sized(200_000, 64_000).search("0.01").at(sonnet4...),
	"claude-sonnet-4-20250514": sized(1_000_000, 64_000).search("0.01").at(sonnet4...).
		above(200_000, "6", "22.5", "0.6", "7.5", "12"),
	"claude-sonnet-4-5": sized(200_000, 64_000).search("0.01").at(sonnet4...).
		above(200_000, "6", "22.5", "0.6", "7.5", "12"),
	"claude-sonnet-4-6": claude.at(sonnet4...),
	"claude-sonnet-5":   claude.at("2", "10", "0.2", "2.5", "4"),
	"claude-sonnet-5-5": claude.at("2", "10", "0.1", "2.5", "4"),
	"claude-sonnet-5-6": claude.at("2", "10", "0.1", "2.5", "4"),
}
