package litellm

import (
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
)

// ReadOwn reads the operator's own prices: entries as in a list, {"sameAs": MODEL}, or null, which gives
// nil. Each was written on purpose, so one that gives no price is an error, where a list's is skipped.
func ReadOwn(text []byte) (map[string]*domain.OwnPrice, error) {
	objects, err := readObjects(text)
	if err != nil {
		return nil, err
	}
	changes := make(map[string]*domain.OwnPrice, len(objects))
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

func readOwn(where string, object jsontext.Value) (*domain.OwnPrice, error) {
	entry, err := readFields(where, object)
	if err != nil || entry == nil {
		return nil, err
	}
	if target, alias := entry["sameAs"]; alias {
		var own domain.OwnPrice
		if json.Unmarshal(target, &own.SameAs) != nil || own.SameAs == "" || len(entry) > 1 {
			return nil, domain.InvalidField(where+".sameAs", "must be a model's name, and the only field")
		}
		return &own, nil
	}
	for _, name := range slices.Sorted(maps.Keys(entry)) {
		if isPriceName(name) && !isRead(name) {
			return nil, domain.InvalidField(where+"."+strictjson.Shorten(name), "is not a price that Keyledger can charge")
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
		return &domain.OwnPrice{PriceEntry: read}, nil
	}
}

func isPriceName(name string) bool { return strings.Contains(name, "cost") }

func isRead(name string) bool {
	return rateName.MatchString(name) || mediaName.MatchString(name) || name == searchPrice || name == reasoningPrice
}
