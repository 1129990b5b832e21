package price

var (
	gpt41   = sized(1_047_576, 32_768)
	gpt4o   = sized(128_000, 16_384)
	gpt5    = sized(272_000, 128_000)
	gpt54   = sized(1_050_000, 128_000)
	oSeries = sized(200_000, 100_000)

	gpt56Sol = gpt6("4", "20", "0.4", "5", "10")
)

// gpt6 is the shape of every price since GPT-5.6. A long call costs double, and half as much again for its output.
func gpt6(input, output, cacheRead, cacheWrite, cacheWrite12h string) builtIn {
	rates := perMillion(input, output, cacheRead, cacheWrite, "", cacheWrite12h)
	long := rates.times("2")
	long.Output = scaled(rates.Output, mustParse("1.5"))
	return sized(922_000, 128_000).with(Band{Rates: rates}).with(Band{Above: 272_000, Rates: long}).
		flex().tier(TierPriority, "2").regional()
}

func (b builtIn) flex() builtIn { return b.tier(TierFlex, "0.5") }

// regional adds what OpenAI charges for keeping a call in one region.
func (b builtIn) regional() builtIn { return b.times("us", "1.1").times("eu", "1.1") }

var gptPrices = map[string]builtIn{
	"chat-latest":       gpt5.at("5", "30", "0.5"),
	"gpt-chat-latest":   gpt5.at("5", "30", "0.5"),
	"codex-mini":        oSeries.at("1.5", "6", "0.375"),
	"codex-mini-latest": oSeries.at("1.5", "6", "0.375"),

	"gpt-3.5-turbo":          sized(16_385, 4_096).at("0.5", "1.5"),
	"gpt-3.5-turbo-1106":     sized(16_385, 4_096).at("1", "2"),
	"gpt-3.5-turbo-instruct": sized(8_192, 4_096).at("1.5", "2"),
	"gpt-4":                  sized(8_192, 4_096).at("30", "60"),
	"gpt-4-turbo":            sized(128_000, 4_096).at("10", "30"),

	"gpt-4.1":                    gpt41.at("2", "8", "0.5").tier(TierPriority, "1.75"),
	"gpt-4.1-mini":               gpt41.at("0.4", "1.6", "0.1").tier(TierPriority, "1.75"),
	"gpt-4.1-nano":               gpt41.at("0.1", "0.4", "0.025").tier(TierPriority, "2"),
	"gpt-4o":                     gpt4o.at("2.5", "10", "1.25").in(TierBatch, "1.25", "5").tier(TierPriority, "1.7"),
	"gpt-4o-2024-05-13":          sized(128_000, 4_096).at("5", "15").tier(TierPriority, "1.75"),
	"gpt-4o-mini":                gpt4o.at("0.15", "0.6", "0.075").in(TierPriority, "0.25", "1", "0.125"),
	"gpt-4o-search-preview":      gpt4o.at("2.5", "10", "1.25").searchSizes("0.03", "0.035", "0.05"),
	"gpt-4o-mini-search-preview": gpt4o.at("0.15", "0.6", "0.075").searchSizes("0.025", "0.0275", "0.03"),

	"gpt-5":               gpt5.at("1.25", "10", "0.125").flex().tier(TierPriority, "2"),
	"gpt-5-chat-latest":   gpt4o.at("1.25", "10", "0.125"),
	"gpt-5-codex":         gpt5.at("1.25", "10", "0.125"),
	"gpt-5-mini":          gpt5.at("0.25", "2", "0.025").flex().tier(TierPriority, "1.8"),
	"gpt-5-nano":          gpt5.at("0.05", "0.4", "0.005").flex(),
	"gpt-5-pro":           sized(400_000, 272_000).at("15", "120"),
	"gpt-5.1":             gpt5.at("1.25", "10", "0.125").flex().tier(TierPriority, "2"),
	"gpt-5.1-chat-latest": gpt4o.at("1.25", "10", "0.125").tier(TierPriority, "2"),
	"gpt-5.1-codex":       gpt5.at("1.25", "10", "0.125").tier(TierPriority, "2"),
	"gpt-5.1-codex-max":   gpt5.at("1.25", "10", "0.125"),
	"gpt-5.1-codex-mini":  gpt5.at("0.25", "2", "0.025").tier(TierPriority, "1.8"),
	"gpt-5.2":             gpt5.at("1.75", "14", "0.175").flex().tier(TierPriority, "2"),
	"gpt-5.2-chat-latest": gpt4o.at("1.75", "14", "0.175").tier(TierPriority, "2"),
	"gpt-5.2-codex":       gpt5.at("1.75", "14", "0.175").tier(TierPriority, "2"),
	"gpt-5.2-pro":         gpt5.at("21", "168"),
	"gpt-5.3":             gpt4o.at("1.75", "14", "0.175"),
	"gpt-5.3-chat-latest": gpt4o.at("1.75", "14", "0.175").tier(TierPriority, "2"),
	"gpt-5.3-codex":       gpt5.at("1.75", "14", "0.175").tier(TierPriority, "2"),

	"gpt-5.4": gpt54.at("2.5", "15", "0.25").tier(TierPriority, "2").above(272_000, "5", "22.5", "0.5").
		in(TierFlex, "1.25", "7.5", "0.13").with(Band{TierFlex, 272_000, perMillion("2.5", "11.25", "0.25")}).regional(),
	"gpt-5.4-mini": gpt5.at("0.75", "4.5", "0.075").flex().tier(TierPriority, "2").regional(),
	"gpt-5.4-nano": gpt5.at("0.2", "1.25", "0.02").flex().regional(),
	"gpt-5.4-pro":  gpt54.at("30", "180").above(272_000, "60", "270").flex().regional(),
	"gpt-5.5":      gpt54.at("5", "30", "0.5").tier(TierPriority, "2.5").above(272_000, "10", "45", "1").flex().regional(),
	"gpt-5.5-pro":  gpt54.at("30", "180").flex().above(272_000, "60", "270").regional(),

	"gpt-5.6":       gpt56Sol,
	"gpt-5.6-luna":  gpt6("0.2", "1.2", "0.02", "0.25", "0.5"),
	"gpt-5.6-sol":   gpt56Sol,
	"gpt-5.6-terra": gpt6("2", "12", "0.2", "2.5", "5"),
	"gpt-6-astra":   gpt6("10", "50", "1", "12.5", "25").tier("ultrafast", "6"),
	"gpt-6-luna":    gpt6("0.1", "0.5", "0.01", "0.125", "0.25"),
	"gpt-6-sol":     gpt6("2", "10", "0.2", "2.5", "5"),
	"gpt-6.1-sol":   gpt6("2", "10", "0.1", "2.5", "5").tier("ultrafast", "6"),
	"gpt-6.1-terra": gpt6("1", "5", "0.05", "1.25", "2.5"),
	"gpt-6.2-astra": gpt6("8", "40", "0.4", "10", "20"),
	"gpt-6.2-sol":   gpt6("2", "10", "0.1", "2.5", "5"),
	"gpt-6.3-astra": gpt6("8", "40", "0.4", "10", "20"),

	"gpt-audio":         gpt4o.at("2.5", "10").media("32", "", "64"),
	"gpt-audio-mini":    gpt4o.at("0.6", "2.4").media("10", "", "20"),
	"gpt-realtime":      sized(32_000, 4_096).at("4", "16", "0.4").media("32", "0.4", "64", "5", "", "0.5"),
	"gpt-realtime-2":    sized(128_000, 32_000).at("4", "24", "0.4").media("32", "0.4", "64", "5", "", "0.5"),
	"gpt-realtime-mini": sized(32_000, 4_096).at("0.6", "2.4", "0.06").media("10", "0.3", "20", "0.8", "", "0.08"),

	"o1":                    oSeries.at("15", "60", "7.5"),
	"o1-pro":                oSeries.at("150", "600"),
	"o3":                    oSeries.at("2", "8", "0.5").flex().tier(TierPriority, "1.75"),
	"o3-deep-research":      oSeries.at("10", "40", "2.5"),
	"o3-mini":               oSeries.at("1.1", "4.4", "0.55"),
	"o3-pro":                oSeries.at("20", "80"),
	"o4-mini":               oSeries.at("1.1", "4.4", "0.275").flex().in(TierPriority, "2", "8", "0.5"),
	"o4-mini-deep-research": oSeries.at("2", "8", "0.5"),

	"text-embedding-3-large": sized(8_192, 0).at("0.13", "0"),
	"text-embedding-3-small": sized(8_192, 0).at("0.02", "0"),
	"text-embedding-ada-002": sized(8_192, 0).at("0.1", "0"),
}
