package price

var gptPrices = map[string]builtIn{
	"gpt-4.1":           sized(1_047_576, 32_768).at("2", "8", "0.5").in(TierBatch, "1", "4").in(TierPriority, "3.5", "14", "0.875"),
	"gpt-4.1-mini":      sized(1_047_576, 32_768).at("0.4", "1.6", "0.1").in(TierBatch, "0.2", "0.8").in(TierPriority, "0.7", "2.8", "0.175"),
	"gpt-4.1-nano":      sized(1_047_576, 32_768).at("0.1", "0.4", "0.025").in(TierBatch, "0.05", "0.2").in(TierPriority, "0.2", "0.8", "0.05"),
	"gpt-4o":            sized(128_000, 16_384).at("2.5", "10", "1.25").in(TierBatch, "1.25", "5").in(TierPriority, "4.25", "17", "2.125"),
	"gpt-4o-2024-05-13": sized(128_000, 4_096).at("5", "15").in(TierBatch, "2.5", "7.5").in(TierPriority, "8.75", "26.25"),
	"gpt-4o-mini":       sized(128_000, 16_384).at("0.15", "0.6", "0.075").in(TierBatch, "0.075", "0.3").in(TierPriority, "0.25", "1", "0.125"),
	"gpt-5":             sized(272_000, 128_000).at("1.25", "10", "0.125").in(TierFlex, "0.625", "5", "0.0625").in(TierPriority, "2.5", "20", "0.25"),
	"gpt-5-chat-latest": sized(128_000, 16_384).at("1.25", "10", "0.125"),
	"gpt-5-codex":       sized(272_000, 128_000).at("1.25", "10", "0.125"),
	"gpt-5-mini": sized(272_000, 128_000).at("0.25", "2", "0.025").in(TierFlex, "0.125", "1", "0.0125").
		in(TierPriority, "0.45", "3.6", "0.045"),
	"gpt-5-nano":          sized(272_000, 128_000).at("0.05", "0.4", "0.005").in(TierFlex, "0.025", "0.2", "0.0025").in(TierPriority, "2.5"),
	"gpt-5-pro":           sized(400_000, 128_000).at("15", "120").in(TierBatch, "7.5", "60"),
	"gpt-5.1":             sized(272_000, 128_000).at("1.25", "10", "0.125").in(TierPriority, "2.5", "20", "0.25"),
	"gpt-5.1-chat-latest": sized(128_000, 16_384).at("1.25", "10", "0.125").in(TierPriority, "2.5", "20", "0.25"),
	"gpt-5.1-codex":       sized(272_000, 128_000).at("1.25", "10", "0.125").in(TierPriority, "2.5", "20", "0.25"),
	"gpt-5.1-codex-max":   sized(272_000, 128_000).at("1.25", "10", "0.125"),
	"gpt-5.1-codex-mini":  sized(272_000, 128_000).at("0.25", "2", "0.025").in(TierPriority, "0.45", "3.6", "0.045"),
	"gpt-5.2":             sized(272_000, 128_000).at("1.75", "14", "0.175").in(TierPriority, "3.5", "28", "0.35"),
	"gpt-5.2-chat-latest": sized(128_000, 16_384).at("1.75", "14", "0.175").in(TierPriority, "3.5", "28", "0.35"),
	"gpt-5.2-codex":       sized(272_000, 128_000).at("1.75", "14", "0.175").in(TierPriority, "3.5", "28", "0.35"),
	"gpt-5.2-pro":         sized(272_000, 128_000).at("21", "168"),
	"gpt-5.3-chat-latest": sized(128_000, 16_384).at("1.75", "14", "0.175").in(TierPriority, "3.5", "28", "0.35"),
	"gpt-5.3-codex":       sized(272_000, 128_000).at("1.75", "14", "0.175").in(TierPriority, "3.5", "28", "0.35"),
	"gpt-5.4": sized(1_050_000, 128_000).at("2.5", "15", "0.25").in(TierBatch, "1.25", "7.5").in(TierFlex, "1.25", "7.5", "0.13").
		in(TierPriority, "5", "30", "0.5").above(272_000, "5", "22.5", "0.5"),
	"gpt-5.4-mini": sized(1_050_000, 128_000).at("0.75", "4.5", "0.075").in(TierBatch, "0.375", "2.25").
		in(TierFlex, "0.375", "2.25", "0.0375").in(TierPriority, "1.5", "9", "0.15"),
	"gpt-5.4-nano": sized(1_050_000, 128_000).at("0.2", "1.25", "0.02").in(TierBatch, "0.1", "0.625").in(TierFlex, "0.1", "0.625", "0.01"),
	"gpt-5.4-pro": sized(1_050_000, 128_000).at("30", "180", "3").in(TierBatch, "15", "90").in(TierFlex, "15", "90").
		above(272_000, "60", "270", "6"),
	"gpt-5.5": sized(1_050_000, 128_000).at("5", "30", "0.5").in(TierBatch, "2.5", "15").in(TierFlex, "2.5", "15", "0.25").
		in(TierPriority, "10", "60", "1").above(272_000, "10", "45", "1"),
	"gpt-5.5-pro": sized(1_050_000, 128_000).at("30", "180", "3").in(TierBatch, "15", "90").in(TierFlex, "15", "90").
		above(272_000, "60", "270", "6"),
	"gpt-5.6": sized(1_050_000, 128_000).at("5", "30", "0.5", "6.25").in(TierBatch, "2.5", "15").in(TierFlex, "2.5", "15", "0.25", "3.125").
		in(TierPriority, "10", "60", "1", "12.5").above(272_000, "10", "45", "1", "12.5"),
	"gpt-5.6-luna": sized(1_050_000, 128_000).at("1", "6", "0.1", "1.25").in(TierBatch, "0.5", "3").
		in(TierFlex, "0.5", "3", "0.05", "0.625").in(TierPriority, "2", "12", "0.2", "2.5").above(272_000, "2", "9", "0.2", "2.5"),
	"gpt-5.6-sol": sized(1_050_000, 128_000).at("5", "30", "0.5", "6.25").in(TierBatch, "2.5", "15").
		in(TierFlex, "2.5", "15", "0.25", "3.125").in(TierPriority, "10", "60", "1", "12.5").above(272_000, "10", "45", "1", "12.5"),
	"gpt-5.6-terra": sized(1_050_000, 128_000).at("2.5", "15", "0.25", "3.125").in(TierBatch, "1.25", "7.5").
		in(TierFlex, "1.25", "7.5", "0.125", "1.5625").in(TierPriority, "5", "30", "0.5", "6.25").
		above(272_000, "5", "22.5", "0.5", "6.25"),
	"gpt-audio":              sized(128_000, 16_384).at("2.5", "10").media(TierStandard, "32", "", "64"),
	"gpt-audio-mini":         sized(128_000, 16_384).at("0.6", "2.4").media(TierStandard, "10", "", "20"),
	"gpt-realtime":           sized(32_000, 4_096).at("4", "16", "0.4").media(TierStandard, "32", "0.4", "64"),
	"gpt-realtime-2":         sized(32_000, 4_096).at("4", "16", "0.4").media(TierStandard, "32", "0.4", "64"),
	"o1":                     sized(200_000, 100_000).at("15", "60", "7.5"),
	"o3":                     sized(200_000, 100_000).at("2", "8", "0.5").in(TierFlex, "1", "4", "0.25").in(TierPriority, "3.5", "14", "0.875"),
	"o3-mini":                sized(200_000, 100_000).at("1.1", "4.4", "0.55"),
	"o3-pro":                 sized(200_000, 100_000).at("20", "80").in(TierBatch, "10", "40"),
	"o4-mini":                sized(200_000, 100_000).at("1.1", "4.4", "0.275").in(TierFlex, "0.55", "2.2", "0.1375").in(TierPriority, "2", "8", "0.5"),
	"text-embedding-3-large": sized(8_191, 0).at("0.13", "0").in(TierBatch, "0.065", "0"),
	"text-embedding-3-small": sized(8_191, 0).at("0.02", "0").in(TierBatch, "0.01", "0"),
}
