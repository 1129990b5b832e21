package domain

import (
	"iter"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
)

// Table is a map whose changes can be undone in time proportional to their number, so that taking
// back a batch does not cost more for an account with many keys. Values are replaced, never edited.
type Table[K comparable, V any] struct {
	rows     map[K]V
	tracking bool
	undo     []undoRow[K, V]
}

type undoRow[K comparable, V any] struct {
	key     K
	value   V
	existed bool
}

// Get returns the row with this key.
func (t *Table[K, V]) Get(key K) (V, bool) {
	value, ok := t.rows[key]
	return value, ok
}

// All yields every row, in no order.
func (t *Table[K, V]) All() iter.Seq2[K, V] { return maps.All(t.rows) }

// Len returns the number of rows.
func (t *Table[K, V]) Len() int { return len(t.rows) }

func (t *Table[K, V]) set(key K, value V) {
	t.remember(key)
	if t.rows == nil {
		t.rows = map[K]V{}
	}
	t.rows[key] = value
}

func (t *Table[K, V]) remove(key K) {
	t.remember(key)
	delete(t.rows, key)
}

func (t *Table[K, V]) remember(key K) {
	// A run of changes to one row, as a busy key makes, needs only its first value.
	if t.tracking && (len(t.undo) == 0 || t.undo[len(t.undo)-1].key != key) {
		value, existed := t.rows[key]
		t.undo = append(t.undo, undoRow[K, V]{key, value, existed})
	}
}

// track forgets the changes so far, and says whether to remember those that follow.
func (t *Table[K, V]) track(on bool) { t.tracking, t.undo = on, nil }

func (t *Table[K, V]) revert() {
	for _, row := range slices.Backward(t.undo) {
		if row.existed {
			t.rows[row.key] = row.value
		} else {
			delete(t.rows, row.key)
		}
	}
}

// MarshalJSON writes the rows as an object, in the order of their keys.
func (t *Table[K, V]) MarshalJSON() ([]byte, error) {
	return json.Marshal(t.rows, json.Deterministic(true))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (t *Table[K, V]) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &t.rows) }
