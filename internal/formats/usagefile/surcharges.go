package usagefile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"keyledger/domain/price"
	"keyledger/internal/formats/usageformat"
)

var (
	tierInWords = regexp.MustCompile(`^(batch|flex|priority)(?:es|ed)?(?:[ _-]?(?:api|mode|tier|processing))?$`)
	noRegion    = []string{"", "global", "not_available", "not available", "n/a", "none", "null", "--"}
)

// readTier also knows a tier as a report for people names it, such as "Batch API".
func readTier(text string) price.ServiceTier {
	text = strings.ToLower(text)
	if named := tierInWords.FindStringSubmatch(text); named != nil {
		text = named[1]
	}
	return price.ServiceTier(text)
}

func hasOwnRates(tier price.ServiceTier) bool {
	return slices.Contains([]price.ServiceTier{price.TierBatch, price.TierFlex, price.TierPriority}, tier.Canonical())
}

// surcharges are what multiplies a call's price, as Anthropic's object names it.
type surcharges struct {
	Speed  string `json:"speed,omitzero"`
	Region string `json:"inference_geo,omitzero"`
}

func readSurcharges(r *row) (s surcharges, err error) {
	switch speed := strings.ToLower(r.cells[fieldSpeed]); {
	case speed == price.FastMode, slices.Contains(trueWords, speed):
		s.Speed = price.FastMode
	case speed != "standard" && speed != "--" && !slices.Contains(falseWords, speed):
		return s, r.wrong(fieldSpeed, errors.New("is neither fast nor standard"))
	}
	switch region := strings.ToLower(r.cells[fieldRegion]); {
	case slices.Contains(noRegion, region):
	case usageformat.IsRegion(region):
		s.Region = region
	default:
		return s, r.wrong(fieldRegion, errors.New("is not a region's name, such as us or global"))
	}
	return s, nil
}

// addSurcharges puts a row's counts in Anthropic's format if it has a surcharge, which the native one cannot hold.
func (r *Record) addSurcharges(from *row) (err error) {
	if r.surcharges, err = readSurcharges(from); err != nil || r.surcharges == (surcharges{}) {
		return err
	}
	if from.cells[fieldUsage] != "" {
		return errors.New("speed and inferenceGeo cannot be read beside a usage object; put them inside it, as speed and inference_geo")
	}
	r.Format = "anthropic"
	r.Usage, err = json.Marshal(struct {
		Input      int64 `json:"input_tokens"`
		Output     int64 `json:"output_tokens,omitzero"`
		CacheWrite int64 `json:"cache_creation_input_tokens,omitzero"`
		CacheRead  int64 `json:"cache_read_input_tokens,omitzero"`
		surcharges
	}{r.Tokens.Input, r.Tokens.Output, r.Tokens.CacheWrite, r.Tokens.CacheRead, r.surcharges})
	return err
}
