package litellm

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

// otherUnit matches the names of the list's prices for what is not a token of text, audio or an image.
var otherUnit = regexp.MustCompile(`_per_(image$|image_above|second|character|pixel|page|query|request|session|credit|video|gb_|1k_)|^citation_|_dbu_`)

// ReadOwn reads the operator's own prices: entries as in a list, {"sameAs": MODEL}, or null, which gives
// nil. Each was written on purpose, so one that gives no price is an error, where a list's is skipped.
func ReadOwn(text []byte) (map[string]*price.OwnPrice, error) {
	objects, err := readObjects(text)
	if err != nil {
		return nil, err
	}
	changes := make(map[string]*price.OwnPrice, len(objects))
	for _, model := range slices.Sorted(maps.Keys(objects)) {
		where := strictjson.Shorten(model)
		if err := domain.CheckName("the model name "+where, model); err != nil {
			return nil, err
		}
		if changes[model], err = readOwn(where, objects[model]); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

func readOwn(where string, object jsontext.Value) (*price.OwnPrice, error) {
	entry, err := readFields(where, object)
	if err != nil || entry == nil {
		return nil, err
	}
	if target, alias := entry["sameAs"]; alias {
		var own price.OwnPrice
		if json.Unmarshal(target, &own.SameAs) != nil || own.SameAs == "" || len(entry) > 1 {
			return nil, domain.InvalidField(where+".sameAs", "must be a model's name, and the only field")
		}
		return &own, nil
	}
	for _, name := range slices.Sorted(maps.Keys(entry)) {
		if isPriceName(name) && !isKnown(name) {
			return nil, domain.InvalidField(where+"."+strictjson.Shorten(name), "is not the name of a price; check its spelling")
		}
	}
	switch read, notFree, err := readEntry(where, entry); {
	case err != nil:
		return nil, err
	case notFree:
		return nil, domain.InvalidField(where, "must have a token price above zero, since it has another price and so is not free")
	case len(read.Price) == 0:
		return nil, domain.InvalidField(where, "must have sameAs, or a token price such as input_cost_per_token")
	default:
		return &price.OwnPrice{Entry: read}, nil
	}
}

func isPriceName(name string) bool { return strings.Contains(name, "cost") }

// isKnown tells the list's own names, which an entry copied from it may have, from a misspelt token price.
func isKnown(name string) bool {
	return rateName.MatchString(name) || mediaName.MatchString(name) || name == reasoningPrice || otherUnit.MatchString(name)
}
