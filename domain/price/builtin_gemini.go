package price

import "keyledger/domain"

var (
	gemini2 = sized(1_048_576, 65_536).search("0.035")
	gemini3 = sized(1_048_576, 65_536).search("0.014")
	gemini4 = sized(1_048_576, 32_768).search("0.014")

	geminiFlash = gemini3.at("1.5", "7.5", "0.15").heardAsText().tiers()
	// A batch of this model's pays in full for what it reads from the cache.
	geminiPro = gemini3.at("2", "12", "0.2").above(200_000, "4", "18", "0.4").tier(TierPriority, "1.8").
			in(TierBatch, "1", "6", "0.2").with(Band{TierBatch, 200_000, perMillion("2", "9", "0.4")})
	geminiProImage   = sized(65_536, 32_768).search("0.014").at("2", "12").images("120")
	geminiFlashImage = sized(65_536, 32_768).search("0.014").at("0.5", "3").images("60")
)

func (b builtIn) tiers() builtIn { return b.flex().tier(TierPriority, "1.8") }

func (b builtIn) images(output string) builtIn { return b.media("", "", "", "", output) }

// heardAsText states that audio costs what text does.
func (b builtIn) heardAsText() builtIn {
	return b.withMedia(TierStandard, [mediaClasses]*domain.Money{b.Price[0].Input, b.Price[0].CacheRead})
}

var geminiPrices = map[string]builtIn{
	"gemini-2.0-flash":       sized(1_048_576, 8_192).search("0.035").at("0.1", "0.4", "0.025").media("0.7", "0.175"),
	"gemini-2.0-flash-lite":  sized(1_048_576, 8_192).at("0.075", "0.3"),
	"gemini-2.5-flash":       gemini2.at("0.3", "2.5", "0.03").media("1", "0.1").in(TierBatch, "0.15", "1.25", "0.03"),
	"gemini-2.5-flash-image": sized(32_768, 32_768).at("0.3", "2.5", "0.03").media("1", "", "", "", "30"),
	"gemini-2.5-flash-lite":  gemini2.at("0.1", "0.4", "0.01").media("0.3", "0.03").in(TierBatch, "0.05", "0.2", "0.01"),
	"gemini-2.5-pro":         gemini2.at("1.25", "10", "0.125").above(200_000, "2.5", "15", "0.25"),

	"gemini-3-flash-preview": gemini3.at("0.5", "3", "0.05").media("1", "0.1").tier(TierPriority, "1.8").
		in(TierBatch, "0.25", "1.5", "0.05"),
	"gemini-3-pro-image":             geminiProImage,
	"gemini-3-pro-image-preview":     geminiProImage,
	"gemini-3-pro-preview":           geminiPro,
	"gemini-3.1-flash-image":         geminiFlashImage,
	"gemini-3.1-flash-image-preview": geminiFlashImage,
	"gemini-3.1-flash-lite":          gemini3.at("0.25", "1.5", "0.025").media("0.5", "0.05").tiers(),
	"gemini-3.1-flash-lite-image":    sized(65_536, 32_768).at("0.25", "1.5").images("30"),
	"gemini-3.1-flash-lite-preview":  gemini3.at("0.25", "1.5", "0.025").media("0.5", "0.05"),
	"gemini-3.1-pro-preview":         geminiPro,
	"gemini-3.5-flash":               gemini3.at("1.5", "9", "0.15").heardAsText().tiers(),
	"gemini-3.5-flash-lite": gemini3.at("0.3", "2.5", "0.03").heardAsText().in(TierBatch, "0.15", "1.25", "0.02").
		in(TierFlex, "0.15", "1.25", "0.02").in(TierPriority, "0.54", "4.5", "0.05"),
	"gemini-3.6-flash": geminiFlash,
	"gemini-3.7-flash": geminiFlash,
	"gemini-3.8-flash": geminiFlash,

	"gemini-3.1-pro-preview-customtools": geminiPro,

	"gemini-4-argon":    gemini4.at("4", "20", "0.2").heardAsText().tiers(),
	"gemini-4-carbon":   gemini4.at("4", "20", "0.2"),
	"gemini-4-hydrogen": gemini3.at("1.5", "7.5", "0.075"),
	"gemini-4-neon":     gemini3.at("3", "15", "0.15"),

	"gemini-embedding-001":      sized(2_048, 0).at("0.15", "0"),
	"gemini-embedding-2":        sized(8_192, 0).at("0.2", "0").media("6.5", "", "", "0.45", "", "", "12"),
	"gemini-omni-flash-preview": sized(1_048_576, 65_536).at("1.5", "9").media("1.5", "", "", "", "", "", "", "17.5"),
}
