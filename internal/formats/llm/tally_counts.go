package llm

import (
	"bytes"
	"hash/maphash"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// maxQueries is far more than one answer searches for. Any beyond it are counted without being compared.
const maxQueries = 1000

// queries counts what Gemini bills of its searches: each query once, however many chunks repeat it, and
// none that is empty.
type queries struct {
	seen  map[query]struct{}
	count int64
}

type query struct {
	kind role
	hash uint64
}

func (q *queries) add(kind role, text []byte) {
	asked := query{kind, maphash.Bytes(nameSeed, text)}
	if _, repeated := q.seen[asked]; repeated || len(bytes.TrimSpace(text)) == 0 {
		return
	}
	if q.seen == nil {
		q.seen = map[query]struct{}{}
	}
	if len(q.seen) < maxQueries {
		q.seen[asked] = struct{}{}
	}
	q.count++
}

// usageFields are the fields of one of Anthropic's usage objects.
type usageFields map[string]jsontext.Value

func (t usageFields) count(name string) int64 {
	count, _ := strconv.ParseInt(string(t[name]), 10, 64) // What is no count is refused later.
	return count
}

func (t usageFields) cached() int64 {
	return t.count("cache_read_input_tokens") + t.count("cache_creation_input_tokens")
}

// overwrite returns a stream's usage after a later object of running totals.
func overwrite(earlier, later []byte) []byte {
	var fields, changed usageFields
	if json.Unmarshal(earlier, &fields) != nil || json.Unmarshal(later, &changed) != nil {
		return later
	}
	// Some relays write zeros for what they have not counted. A true input of none has moved into the cache.
	if changed.count("input_tokens") == 0 && changed.cached() <= fields.cached() {
		delete(changed, "input_tokens")
		if changed.cached() == 0 {
			delete(changed, "cache_read_input_tokens")
			delete(changed, "cache_creation_input_tokens")
			delete(changed, "cache_creation")
		}
	}
	for name, value := range changed {
		if value.Kind() != 'n' {
			fields[name] = value
		}
	}
	merged, err := json.Marshal(fields, json.Deterministic(true))
	if err != nil || len(merged) > maxKept {
		return later
	}
	return merged
}
