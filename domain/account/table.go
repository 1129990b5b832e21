package account

import (
	"iter"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
)

// Table is a map whose changes can be undone in time proportional to their number, so that taking
// back a batch does not cost more for an account with many keys. Values are replaced, never edited.
type Table[K comparable, V any] struct {
	rows map[K]V
	// pending takes the changes while a frozen copy shares the rows, and grown is how many rows those changes add.
	pending map[K]cell[V]
	grown   int

	tracking bool
	undo     []undoRow[K, V]
}

// cell is a row, or the lack of one.
type cell[V any] struct {
	value  V
	exists bool
}

type undoRow[K comparable, V any] struct {
	key K
	cell[V]
}

// Get returns the row with this key.
func (t *Table[K, V]) Get(key K) (V, bool) {
	if t.pending != nil { // Even a miss would copy a row's worth of zeros.
		if changed, ok := t.pending[key]; ok {
			return changed.value, changed.exists
		}
	}
	value, ok := t.rows[key]
	return value, ok
}

// All yields every row, in no order.
func (t *Table[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for key, changed := range t.pending {
			if changed.exists && !yield(key, changed.value) {
				return
			}
		}
		for key, value := range t.rows {
			if _, changed := t.pending[key]; !changed && !yield(key, value) {
				return
			}
		}
	}
}

// Len returns the number of rows.
func (t *Table[K, V]) Len() int { return len(t.rows) + t.grown }

func (t *Table[K, V]) set(key K, value V) {
	t.remember(key)
	t.write(key, cell[V]{value, true})
}

func (t *Table[K, V]) remove(key K) {
	t.remember(key)
	t.write(key, cell[V]{})
}

func (t *Table[K, V]) write(key K, row cell[V]) {
	switch {
	case t.pending != nil:
		if _, existed := t.Get(key); existed {
			t.grown--
		}
		t.pending[key] = row
		if row.exists {
			t.grown++
		}
	case !row.exists:
		delete(t.rows, key)
	case t.rows == nil:
		t.rows = map[K]V{key: row.value}
	default:
		t.rows[key] = row.value
	}
}

func (t *Table[K, V]) remember(key K) {
	// A run of changes to one row, as a busy key makes, needs only its first value.
	if t.tracking && (len(t.undo) == 0 || t.undo[len(t.undo)-1].key != key) {
		value, existed := t.Get(key)
		t.undo = append(t.undo, undoRow[K, V]{key, cell[V]{value, existed}})
	}
}

// track forgets the changes so far, and says whether to remember those that follow.
func (t *Table[K, V]) track(on bool) { t.tracking, t.undo = on, nil }

func (t *Table[K, V]) revert() {
	for _, row := range slices.Backward(t.undo) {
		t.write(row.key, row.cell)
	}
}

// freeze returns a copy for reading, which shares the rows until thaw.
func (t *Table[K, V]) freeze() Table[K, V] {
	t.pending = map[K]cell[V]{}
	return Table[K, V]{rows: t.rows}
}

func (t *Table[K, V]) thaw() {
	pending := t.pending
	t.pending, t.grown = nil, 0
	for key, row := range pending {
		t.write(key, row)
	}
}

// MarshalJSON writes the rows as an object, in the order of their keys.
func (t *Table[K, V]) MarshalJSON() ([]byte, error) {
	rows := t.rows
	if len(t.pending) > 0 {
		rows = maps.Collect(t.All())
	}
	return json.Marshal(rows, json.Deterministic(true))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (t *Table[K, V]) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &t.rows) }
