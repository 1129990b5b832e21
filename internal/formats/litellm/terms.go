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

const searchPrice = "search_context_cost_per_query"

var (
	// mediaName matches the name of a price for audio, image or video tokens: its class and its service tier.
	mediaName = regexp.MustCompile(`^((?:in|out)put_cost_per_(?:audio|image|video)_token|` +
		`cache_(?:read|creation)_input_audio_token_cost|cache_read_input_image_token_cost)` + tierSuffix)
	// regionName matches OpenAI's multiplier for a region.
	regionName = regexp.MustCompile(`^regional_processing_uplift_multiplier_([a-z]{2,8})$`)
)

func readTerms(where string, entry fields) (terms price.Terms, err error) {
	if json.Unmarshal(entry["litellm_provider"], &terms.Provider) != nil || domain.CheckLabel("", terms.Provider) != nil {
		terms.Provider = ""
	}
	terms.MaxInput, terms.MaxOutput = readSize(entry["max_input_tokens"]), readSize(entry["max_output_tokens"])
	if terms.Media, err = readMedia(where, entry); err != nil {
		return terms, err
	}
	if err = readSearch(where+"."+searchPrice, entry[searchPrice], &terms); err != nil {
		return terms, err
	}
	terms.Multipliers, err = readMultipliers(where, entry)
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
		band := byTier[tierOf(parts[2])]
		band.Tier = tierOf(parts[2])
		switch parts[1] {
		case "input_cost_per_audio_token":
			band.AudioInput = &rate
		case "output_cost_per_audio_token":
			band.AudioOutput = &rate
		case "input_cost_per_image_token":
			band.ImageInput = &rate
		case "output_cost_per_image_token":
			band.ImageOutput = &rate
		case "cache_read_input_image_token_cost":
			band.ImageCacheRead = &rate
		case "input_cost_per_video_token":
			band.VideoInput = &rate
		case "output_cost_per_video_token":
			band.VideoOutput = &rate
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

// readSearch takes one price for a search, or one for each size.
func readSearch(where string, value jsontext.Value, terms *price.Terms) error {
	sizes := objectOrNone(value)
	for _, size := range [...]struct {
		key  string
		rate **domain.Money
	}{
		{"search_context_size_medium", &terms.Search},
		{"search_context_size_low", &terms.SearchLow},
		{"search_context_size_high", &terms.SearchHigh},
	} {
		where, value := where, value
		if sizes != nil {
			where, value = where+"."+size.key, sizes[size.key]
		}
		if orNull(value).Kind() == 'n' {
			continue
		}
		rate, err := readRate(where, value)
		if err != nil {
			return err
		}
		if terms.Search == nil || rate != *terms.Search {
			*size.rate = &rate
		}
	}
	return nil
}

// readMultipliers takes the numbers that could be one. Most are in an object that also holds settings of other kinds.
func readMultipliers(where string, entry fields) (multipliers map[string]domain.Money, err error) {
	stated := fields{}
	for name, value := range entry {
		if parts := regionName.FindStringSubmatch(name); parts != nil {
			stated[parts[1]] = value
		}
	}
	maps.Copy(stated, objectOrNone(entry["provider_specific_entry"]))
	for name, value := range stated {
		if factor := numberOrZero(value); !(factor > 0 && factor <= domain.MaxFactor) {
			continue
		}
		if multipliers == nil {
			multipliers = map[string]domain.Money{}
		}
		if multipliers[name], err = readRate(where+"'s multiplier "+strictjson.Shorten(name), value); err != nil {
			return nil, err
		}
	}
	return multipliers, nil
}

func rangesOf(entry fields) (ranges []fields) {
	_ = json.Unmarshal(entry[rangedPrices], &ranges) // It may be absent, and has been checked if it is not.
	return ranges
}

// hasOtherPrice reports whether an entry has a price above zero for anything but a call, in any unit.
func hasOtherPrice(entry fields) bool {
	for _, object := range append(rangesOf(entry), entry) {
		for name, value := range object {
			if strings.Contains(name, "cost") && !strings.HasPrefix(name, requestPrice) && hasPositive(value) {
				return true
			}
		}
	}
	return objectOrNone(entry[offPeakPrices]) != nil
}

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
