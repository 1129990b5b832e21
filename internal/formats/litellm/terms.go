package litellm

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

const (
	searchPrice    = "search_context_cost_per_query"
	reasoningPrice = "output_cost_per_reasoning_token"
)

// mediaName matches the name of a price for audio or image tokens: its class and its service tier.
var mediaName = regexp.MustCompile(`^((?:in|out)put_cost_per_(?:audio|image)_token|cache_(?:read|creation)_input_audio_token_cost)(?:_(batches|priority|flex))?$`)

func readTerms(where string, entry fields) (terms price.Terms, err error) {
	if json.Unmarshal(entry["litellm_provider"], &terms.Provider) != nil || domain.CheckLabel("", terms.Provider) != nil {
		terms.Provider = ""
	}
	terms.MaxInput, terms.MaxOutput = readSize(entry["max_input_tokens"]), readSize(entry["max_output_tokens"])
	terms.ReasoningApart = reasoningApart(entry)
	if terms.Media, err = readMedia(where, entry); err != nil {
		return terms, err
	}
	if terms.Search, err = readSearch(where+"."+searchPrice, entry[searchPrice]); err != nil {
		return terms, err
	}
	terms.Multipliers, err = readMultipliers(where+".provider_specific_entry", entry["provider_specific_entry"])
	return terms, err
}

// readSize returns 0 for what is not a count of tokens. A size is no price, so a bad one fails nothing.
func readSize(value jsontext.Value) int64 {
	size := numberOrZero(value) // The list writes counts such as 32000.0.
	if size != float64(int64(size)) || price.CheckTokens("", int64(size)) != nil {
		return 0
	}
	return int64(size)
}

func readMedia(where string, entry fields) (bands []price.MediaBand, err error) {
	byTier := map[price.ServiceTier]price.MediaBand{}
	for _, name := range slices.Sorted(maps.Keys(entry)) {
		parts := mediaName.FindStringSubmatch(name)
		if parts == nil || entry[name].Kind() == 'n' {
			continue
		}
		rate, err := readRate(where+"."+name, entry[name])
		if err != nil {
			return nil, err
		}
		band := byTier[tiers[parts[2]]]
		band.Tier = tiers[parts[2]]
		switch parts[1] {
		case "input_cost_per_audio_token":
			band.AudioInput = &rate
		case "output_cost_per_audio_token":
			band.AudioOutput = &rate
		case "input_cost_per_image_token":
			band.ImageInput = &rate
		case "output_cost_per_image_token":
			band.ImageOutput = &rate
		default:
			// The list has some Realtime models' rate for cached audio under cache_creation. cache_read sorts later, and wins.
			band.AudioCacheRead = &rate
		}
		byTier[band.Tier] = band
	}
	for _, tier := range slices.Sorted(maps.Keys(byTier)) {
		bands = append(bands, byTier[tier])
	}
	return bands, nil
}

// readSearch takes the price for a medium context, which is what providers use unless they are asked for another.
func readSearch(where string, value jsontext.Value) (*domain.Money, error) {
	var sizes fields
	if json.Unmarshal(value, &sizes) == nil {
		where, value = where+".search_context_size_medium", sizes["search_context_size_medium"]
	}
	if value == nil || value.Kind() == 'n' {
		return nil, nil
	}
	rate, err := readRate(where, value)
	return &rate, err
}

// readMultipliers takes the numbers that could be one, from an object that also holds settings of other kinds.
func readMultipliers(where string, object jsontext.Value) (multipliers map[string]domain.Money, err error) {
	for name, value := range objectOrNone(object) {
		if factor := numberOrZero(value); !(factor > 0 && factor <= domain.MaxFactor) {
			continue
		}
		if multipliers == nil {
			multipliers = map[string]domain.Money{}
		}
		if multipliers[name], err = readRate(where+"."+strictjson.Shorten(name), value); err != nil {
			return nil, err
		}
	}
	return multipliers, nil
}

// withRanges returns every object of an entry that can hold prices: its tiered_pricing ranges, and itself.
func withRanges(entry fields) []fields {
	var ranges []fields
	_ = json.Unmarshal(entry["tiered_pricing"], &ranges) // It may be absent, and has been checked if it is not.
	return append(ranges, entry)
}

func reasoningApart(entry fields) bool {
	return slices.ContainsFunc(withRanges(entry), func(object fields) bool {
		reasoning, err := readRate("", object[reasoningPrice])
		output, _ := readRate("", object["output_cost_per_token"])
		return err == nil && reasoning != output
	})
}

// hasOtherPrice reports whether an entry has a price above zero for anything, in any unit.
func hasOtherPrice(entry fields) bool {
	for _, object := range withRanges(entry) {
		for name, value := range object {
			if isPriceName(name) && slices.ContainsFunc(append(slices.Collect(maps.Values(objectOrNone(value))), value), isPositive) {
				return true
			}
		}
	}
	return false
}

func isPositive(value jsontext.Value) bool { return numberOrZero(value) > 0 }

// numberOrZero is only for classifying values. An amount of money is never read as a float.
func numberOrZero(value jsontext.Value) float64 {
	number, _ := strconv.ParseFloat(strings.Trim(string(value), `"`), 64)
	return number
}

func objectOrNone(value jsontext.Value) (object fields) {
	if json.Unmarshal(value, &object) != nil {
		return nil
	}
	return object
}
