// Package litellm reads the token prices in a price list of LiteLLM's format.
package litellm

import (
	"bytes"
	"maps"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
)

// MaxBytes is the size of the largest list that may be imported.
const MaxBytes = 16 << 20

// notModels are the entries in which the list describes itself. The first has prices, all zero.
var notModels = []string{"sample_spec", "fallback_generalizations", "last_updated"}

// List is what a price list says.
type List struct {
	Prices map[string]domain.Price
	// Skipped counts the entries that are not models, or have no token price.
	Skipped int
}

// Read reads a whole list. One price that cannot be read fails it all, since leaving that one out would
// bill its model at another rate.
func Read(text []byte) (List, error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if err := strictjson.Check(text); err != nil {
		return List{}, err
	}
	var entries map[string]jsontext.Value
	if err := strictjson.Decode(text, &entries, strictjson.IgnoreUnknown); err != nil {
		return List{}, err
	} else if entries == nil {
		return List{}, domain.InvalidField("the body", "must be an object")
	}
	list := List{Prices: map[string]domain.Price{}}
	for _, model := range slices.Sorted(maps.Keys(entries)) {
		if entries[model].Kind() != '{' || slices.Contains(notModels, model) {
			continue
		}
		price, err := readEntry(strictjson.Shorten(model), entries[model])
		if err != nil {
			return List{}, err
		}
		if len(price) == 0 {
			continue
		}
		if err := domain.CheckName("the model name "+strictjson.Shorten(model), model); err != nil {
			return List{}, err
		}
		list.Prices[model] = price
	}
	list.Skipped = len(entries) - len(list.Prices)
	return list, nil
}
