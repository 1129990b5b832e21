package litellm

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

// An entry keeps the first few of its ignored prices, and a reply names many more than any real list has.
const maxIgnoredInEntry, maxIgnoredInList = 5, 200

var (
	// perMedia matches a price for an image, or for a second of sound or video: its direction and its kind.
	perMedia = regexp.MustCompile(`^(input|output)_cost_per_(image|audio_per_second|video_per_second|second)(?:$|_[^t])`)
	// inOtherUnit matches the price of tokens, given again in characters or in Databricks' units.
	inOtherUnit = regexp.MustCompile(`_per_character|_dbu_`)
	// notForTokens matches the prices of tools, stores and endpoints. What shows that they were used has its own warning.
	notForTokens = regexp.MustCompile(`^(google_maps_|code_interpreter_|file_search_|vector_store_|` +
		`computer_use_|guardrail_|regional_endpoint_)|_storage_`)
	ofMedia = regexp.MustCompile(`audio|image|video`)
)

func isPriceName(name string) bool {
	return strings.Contains(name, "cost") || strings.Contains(name, "pric") || strings.Contains(name, "multiplier")
}

// isRead reports whether a key at the top of an entry is one that is applied.
func isRead(name string) bool {
	return rateName.MatchString(name) || mediaName.MatchString(name) || regionName.MatchString(name) ||
		name == searchPrice || name == offPeakPrices || name == rangedPrices
}

// unreadKeys returns the names of an entry's prices that are above zero and are not applied.
func unreadKeys(entry fields) (keys []string) {
	for _, name := range slices.Sorted(maps.Keys(entry)) {
		if isPriceName(name) && !isRead(name) && hasPositive(entry[name]) {
			keys = append(keys, name)
		}
	}
	for _, span := range rangesOf(entry) {
		for _, name := range slices.Sorted(maps.Keys(span)) {
			if isPriceName(name) && !rateName.MatchString(name) && hasPositive(span[name]) {
				keys = append(keys, rangedPrices+"."+name)
			}
		}
	}
	return keys
}

// hasPositive reports whether there is a number above zero anywhere in a value.
func hasPositive(value jsontext.Value) bool {
	for decoder := jsontext.NewDecoder(bytes.NewBuffer(value)); ; {
		token, err := decoder.ReadToken()
		if err != nil {
			return false
		}
		if numberOrZero(jsontext.Value(token.String())) > 0 {
			return true
		}
	}
}

// countsMedia are the modes whose usage shows whether a call had any. That of an embedding, say, seldom does.
var countsMedia = []string{``, `"chat"`, `"responses"`, `"realtime"`}

// mayChangeACharge returns those of an entry's unread keys that its charges are to warn of.
func mayChangeACharge(keys []string, media []price.MediaBand, mode jsontext.Value) (ignored []price.Ignored) {
	var standard price.MediaBand
	if len(media) > 0 && media[0].Tier == price.TierStandard {
		standard = media[0]
	}
	for _, key := range keys {
		found := price.Ignored{Key: strictjson.Shorten(key)}
		switch {
		case restates(key, &standard), notForTokens.MatchString(key):
			continue
		case strings.Contains(key, "cache"):
			found.Affects = price.AffectsCache
		case !ofMedia.MatchString(key):
		case !strings.Contains(key, "_token") && !slices.Contains(countsMedia, string(mode)):
		case strings.HasPrefix(key, "output_"):
			found.Affects = price.AffectsMediaOutput
		default:
			found.Affects = price.AffectsMedia
		}
		// Past the first few, a key is still kept if no other would warn of the calls that it bears on.
		warned := slices.ContainsFunc(ignored, func(kept price.Ignored) bool { return kept.Affects == found.Affects })
		if !warned || (len(ignored) < maxIgnoredInEntry && !slices.Contains(ignored, found)) {
			ignored = append(ignored, found)
		}
	}
	return ignored
}

// restates reports whether a price only gives, in another unit, a rate for tokens that is applied.
func restates(key string, rates *price.MediaBand) bool {
	parts := perMedia.FindStringSubmatch(key)
	if parts == nil {
		return inOtherUnit.MatchString(key)
	}
	image, audio, video := rates.ImageInput, rates.AudioInput, rates.VideoInput
	if parts[1] == "output" {
		image, audio, video = rates.ImageOutput, rates.AudioOutput, rates.VideoOutput
	}
	switch parts[2] {
	case "image":
		// A model that makes images counts those that it is given as ordinary input.
		return image != nil || (parts[1] == "input" && rates.ImageOutput != nil)
	case "audio_per_second":
		return audio != nil
	case "video_per_second":
		return video != nil
	}
	return audio != nil || video != nil
}

// keyNames is a bounded set of keys, for a reply.
type keyNames map[string]struct{}

func (k keyNames) add(keys []string) {
	for _, key := range keys {
		if len(k) < maxIgnoredInList {
			k[strictjson.Shorten(key)] = struct{}{}
		}
	}
}

func (k keyNames) sorted() []string { return slices.Sorted(maps.Keys(k)) }
