package server

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// JSON is an object as a client sees it, so that tests check the wire and not the product's own types.
// Its numbers are json.Number, which keeps their exact text.
type JSON map[string]any

// Expect checks the status, and returns the body as an object, or nil if there is none.
func (r Reply) Expect(t testing.TB, status int) (body JSON) {
	t.Helper()
	require.Equal(t, status, r.Status, r.Text)
	if r.Text != "" {
		r.Decode(t, &body)
	}
	return body
}

// Decode reads the body into target.
func (r Reply) Decode(t testing.TB, target any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(r.Text))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(target), r.Text)
}

// With returns a copy with more fields.
func (j JSON) With(fields JSON) JSON {
	both := JSON{}
	maps.Copy(both, j)
	maps.Copy(both, fields)
	return both
}

// Text returns a field as text, which is empty for null.
func (j JSON) Text(name string) string {
	if j[name] == nil {
		return ""
	}
	return fmt.Sprint(j[name])
}

// Object returns a field that is an object.
func (j JSON) Object(name string) JSON {
	object, _ := j[name].(map[string]any)
	return object
}

// List returns a field that is an array of objects.
func (j JSON) List(name string) (list []JSON) {
	items, _ := j[name].([]any)
	for _, item := range items {
		list = append(list, item.(map[string]any))
	}
	return list
}

// Has checks that the object has these fields, each with exactly this JSON. Others may be there too.
func (j JSON) Has(t testing.TB, want JSON) JSON {
	t.Helper()
	got := JSON{}
	for name := range want {
		if value, present := j[name]; present {
			got[name] = value
		}
	}
	require.Equal(t, text(t, want), text(t, got), "in %s", text(t, j))
	return j
}

func text(t testing.TB, value JSON) string {
	encoded, err := json.Marshal(value)
	require.NoError(t, err)
	return string(encoded)
}
