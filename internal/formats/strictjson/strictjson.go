// Package strictjson reads JSON from outside. It refuses what two readers could take differently, and its
// errors name the field at fault.
package strictjson

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
)

const maxDepth = 32

// Unknown says what becomes of a field that the target does not have.
type Unknown bool

// Our own API refuses unknown fields, since a misspelt limit must not mean no limit. The partner
// APIs' clients are known to send extra ones.
const (
	RefuseUnknown Unknown = true
	IgnoreUnknown Unknown = false
)

// Decode reads JSON into target. Its errors name the field, and never quote a value.
func Decode(data []byte, target any, unknown Unknown) error {
	if err := json.Unmarshal(data, target, json.RejectUnknownMembers(bool(unknown))); err != nil {
		return describe(err)
	}
	return nil
}

// Check refuses what no field may hold: a NUL, or nesting past 32 levels.
func Check(data []byte) error {
	if !bytes.Contains(data, []byte(`\u0000`)) && !mayBeDeep(data) {
		return nil
	}
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data))
	for {
		token, err := decoder.ReadToken()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return describe(err)
		case decoder.StackDepth() > maxDepth:
			return domain.InvalidField("", "the JSON must be at most %d levels deep", maxDepth)
		case token.Kind() == '"' && strings.ContainsRune(token.String(), 0):
			return domain.InvalidField(fieldAt(decoder.StackPointer()), "must not contain a NUL character")
		}
	}
}

// mayBeDeep counts brackets outside strings, which is far quicker than reading tokens.
func mayBeDeep(data []byte) bool {
	depth, quoted := 0, false
	for i := 0; i < len(data) && depth <= maxDepth; i++ {
		switch c := data[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > maxDepth
}

func describe(err error) error {
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		field := fieldAt(syntax.JSONPointer)
		switch {
		case errors.Is(err, jsontext.ErrDuplicateName):
			return domain.InvalidField(field, "is given twice")
		case strings.Contains(syntax.Err.Error(), "UTF-8"), strings.Contains(syntax.Err.Error(), "surrogate"):
			return domain.InvalidField(field, "must be valid UTF-8")
		}
		return domain.InvalidField(field, "is not valid JSON, at byte %d", syntax.ByteOffset)
	}
	semantic, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return domain.InvalidField("the body", "is not valid JSON")
	}
	field := fieldAt(semantic.JSONPointer)
	switch {
	case errors.Is(err, json.ErrUnknownName):
		return domain.InvalidField(field, "is not a known field")
	case semantic.Err != nil && strings.HasPrefix(semantic.Err.Error(), "must "):
		return domain.InvalidField(field, "%s", semantic.Err)
	}
	return domain.InvalidField(field, "must be %s", expected(semantic.GoType))
}

func expected(t reflect.Type) string {
	switch {
	case t == nil:
		return "of another type"
	case t == reflect.TypeFor[time.Time]():
		return "an RFC 3339 time, such as 2026-01-31T09:00:00Z"
	case t.Kind() == reflect.String:
		return "a string"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Slice:
		return "an array"
	case t.Kind() == reflect.Struct, t.Kind() == reflect.Map:
		return "an object"
	}
	return "a whole number below 2^53"
}

func fieldAt(pointer jsontext.Pointer) string {
	if pointer == "" {
		return "the body"
	}
	var parts []string
	for token := range pointer.Tokens() {
		parts = append(parts, token)
	}
	return Shorten(strings.Join(parts, "."))
}

// Shorten makes a name that a caller has sent fit to repeat in an error.
func Shorten(name string) string {
	const limit = 2 * domain.MaxName
	return strings.ToValidUTF8(name[:min(len(name), limit)], "?")
}
