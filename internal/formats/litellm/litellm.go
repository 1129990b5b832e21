// Package litellm reads the prices in a price list of LiteLLM's format.
package litellm

import (
	"bytes"
	"maps"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

// MaxBytes is the size of the largest list that may be imported.
const MaxBytes = 16 << 20

// notModels are the entries in which the list describes itself. The first has prices, all zero.
var notModels = []string{"sample_spec", "fallback_generalizations", "last_updated"}

// List is what a price list says.
type List struct {
	// Entries has an empty entry for a model that only looks free, whose price an import clears.
	Entries map[string]price.Entry
	// Models counts the entries with a token price, and Skipped all the others.
	Models, Skipped int
	// Ignored are the keys of the Models' prices that are not applied, in order.
	Ignored []string
}

// Read reads a whole list. One price that cannot be read fails it all, since leaving that one out would
// bill its model at another rate.
func Read(text []byte) (List, error) {
	objects, err := readObjects(text)
	if err != nil {
		return List{}, err
	}
	list := List{Entries: map[string]price.Entry{}}
	ignored := keyNames{}
	for _, model := range slices.Sorted(maps.Keys(objects)) {
		if objects[model].Kind() != '{' || slices.Contains(notModels, model) {
			continue
		}
		if err := list.add(model, objects[model], ignored); err != nil {
			return List{}, err
		}
	}
	list.Skipped, list.Ignored = len(objects)-list.Models, ignored.sorted()
	return list, nil
}

func (l *List) add(model string, object jsontext.Value, ignored keyNames) error {
	where := strictjson.Shorten(model)
	fields, err := readFields(where, object)
	if err != nil {
		return err
	}
	switch entry, err := readEntry(where, fields); {
	case err != nil, len(entry.Price) == 0 && !entry.notFree:
		return err
	case entry.notFree, entry.Price.IsPlaceholder(model):
		l.Entries[model] = price.Entry{}
	default:
		l.Entries[model] = entry.Entry
		ignored.add(entry.unread)
		l.Models++
	}
	return domain.CheckName("the model name "+where, model)
}

func readObjects(text []byte) (objects map[string]jsontext.Value, err error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if err := strictjson.Check(text); err != nil {
		return nil, err
	}
	if err := strictjson.Decode(text, &objects, strictjson.IgnoreUnknown); err != nil {
		return nil, err
	} else if objects == nil {
		return nil, domain.InvalidField("the body", "must be an object")
	}
	return objects, nil
}
