package price

var geminiPrices = map[string]builtIn{
	"gemini-2.5-flash":       sized(1_048_576, 65_535).at("0.3", "2.5", "0.03").media(TierStandard, "1").search("0.035"),
	"gemini-2.5-flash-image": sized(32_768, 32_768).at("0.3", "2.5", "0.03").media(TierStandard, "1", "", "", "", "30"),
	"gemini-2.5-flash-lite":  sized(1_048_576, 65_535).at("0.1", "0.4", "0.01").media(TierStandard, "0.3").search("0.035"),
	"gemini-2.5-pro":         sized(1_048_576, 65_535).at("1.25", "10", "0.125").above(200_000, "2.5", "15", "0.25", "0.25").search("0.035"),
	"gemini-3-flash-preview": sized(1_048_576, 65_535).at("0.5", "3", "0.05").in(TierPriority, "0.9", "5.4", "0.09").
		media(TierStandard, "1").media(TierPriority, "1.8").search("0.014"),
	"gemini-3-pro-image": sized(65_536, 32_768).at("2", "12").in(TierBatch, "1", "6").media(TierStandard, "", "", "", "", "120").
		search("0.014"),
	"gemini-3-pro-image-preview": sized(65_536, 32_768).at("2", "12").in(TierBatch, "1", "6").media(TierStandard, "", "", "", "", "120").
		search("0.014"),
	"gemini-3-pro-preview": sized(1_048_576, 65_535).at("2", "12", "0.2").in(TierBatch, "1", "6").in(TierPriority, "3.6", "21.6", "0.36").
		above(200_000, "4", "18", "0.4", "0.25").band(TierPriority, 200_000, "7.2", "32.4", "0.72").search("0.014"),
	"gemini-3.1-flash-image":         sized(65_536, 32_768).at("0.5", "3").media(TierStandard, "", "", "", "", "60").search("0.014"),
	"gemini-3.1-flash-image-preview": sized(65_536, 32_768).at("0.5", "3").media(TierStandard, "", "", "", "", "60").search("0.014"),
	"gemini-3.1-flash-lite": sized(1_048_576, 65_536).at("0.25", "1.5", "0.025").in(TierBatch, "0.125", "0.75").
		in(TierFlex, "0.125", "0.75", "0.0125").in(TierPriority, "0.45", "2.7", "0.045").media(TierStandard, "0.5").search("0.014"),
	"gemini-3.1-flash-lite-preview": sized(1_048_576, 65_536).at("0.25", "1.5", "0.025").media(TierStandard, "0.5").search("0.014"),
	"gemini-3.1-pro-preview": sized(1_048_576, 65_536).at("2", "12", "0.2").in(TierBatch, "1", "6").in(TierPriority, "3.6", "21.6", "0.36").
		above(200_000, "4", "18", "0.4", "0.25").band(TierPriority, 200_000, "7.2", "32.4", "0.72").search("0.014"),
	"gemini-3.5-flash": sized(1_048_576, 65_535).at("1.5", "9", "0.15").in(TierPriority, "2.7", "16.2", "0.27").media(TierStandard, "1").
		media(TierPriority, "1.8").search("0.014"),
	"gemini-3.5-flash-lite": sized(1_048_576, 65_536).at("0.3", "2.5", "0.03").in(TierBatch, "0.15", "1.25").
		in(TierFlex, "0.15", "1.25", "0.02").in(TierPriority, "0.54", "4.5", "0.05").search("0.014"),
	"gemini-3.6-flash": sized(1_048_576, 65_536).at("1.5", "7.5", "0.15").in(TierBatch, "0.75", "3.75").
		in(TierFlex, "0.75", "3.75", "0.075").in(TierPriority, "2.7", "13.5", "0.27").search("0.014"),
	"gemini-embedding-001": sized(2_048, 0).at("0.15", "0"),
}
