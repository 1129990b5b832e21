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

// otherUnit matches the names of the list's prices for what is not applied.
var otherUnit = regexp.MustCompile(`_per_(image$|image_above|image_\d|second|character|pixel|page|` +
	`query|session|credit|gb_|1k_)|^citation_|^explicit_cache_|_dbu_`)

// ReadOwn reads the operator's own prices: entries as in a list, {"sameAs": MODEL}, or null, which gives
// nil. Each was written on purpose, so one that gives no price is an error, where a list's is skipped.
// ignored is as in a [List].
func ReadOwn(text []byte) (changes map[string]*price.OwnPrice, ignored []string, err error) {
	objects, err := readObjects(text)
	if err != nil {
		return nil, nil, err
	}
	changes, unread := make(map[string]*price.OwnPrice, len(objects)), keyNames{}
	for _, model := range slices.Sorted(maps.Keys(objects)) {
		where := strictjson.Shorten(model)
		if err := domain.CheckName("the model name "+where, model); err != nil {
			return nil, nil, err
		}
		if changes[model], err = readOwn(where, objects[model], unread); err != nil {
			return nil, nil, err
		}
	}
	return changes, unread.sorted(), nil
}

func readOwn(where string, object jsontext.Value, ignored keyNames) (*price.OwnPrice, error) {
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
		if strings.Contains(name, "cost") && !isKnown(name) {
			return nil, domain.InvalidField(where+"."+strictjson.Shorten(name), "is not the name of a price; check its spelling")
		}
	}
	switch read, err := readEntry(where, entry); {
	case err != nil:
		return nil, err
	case read.notFree:
		return nil, domain.InvalidField(where, "must have a token price above zero, since it has another price and so is not free")
	case len(read.Price) == 0:
		return nil, domain.InvalidField(where, "must have sameAs, or a token price such as input_cost_per_token")
	default:
		ignored.add(read.unread)
		if first := &read.Price[0]; first.Output == nil && slices.Contains(givesNoText, string(entry["mode"])) {
			first.Output = new(domain.Money)
		}
		return &price.OwnPrice{Entry: read.Entry}, nil
	}
}

// givesNoText are the modes whose entries need no rate for output.
var givesNoText = []string{`"embedding"`, `"rerank"`, `"moderation"`}

// isKnown tells the list's own names, which an entry copied from it may have, from a misspelt token price.
func isKnown(name string) bool {
	return isRead(name) || otherUnit.MatchString(name) || notForTokens.MatchString(name)
}
