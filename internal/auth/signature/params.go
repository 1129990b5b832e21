package signature

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/go-json-experiment/json/jsontext"
)

// spelling is how one language turns values into text. The partner API signs parameters as text, and
// its documented clients disagree on that text, so a signature in any of their spellings is accepted.
type spelling struct {
	yes, no, null string
	// number spells a parameter. One inside an array or an object is always as it was sent, since the
	// client's JSON encoder wrote both.
	number func(sent string) string
	// escaped says which characters of a nested string are written as \uXXXX.
	escaped func(rune) bool
	order   func(a, b string) int
}

var (
	asSent = spelling{"true", "false", "null", func(sent string) string { return sent }, func(rune) bool { return false }, strings.Compare}
	node   = spelling{"true", "false", "null", javaScriptNumber, asSent.escaped, javaScriptOrder}
	python = spelling{"True", "False", "None", asSent.number, func(r rune) bool { return r > '~' }, strings.Compare}
	php    = spelling{"1", "", "", phpNumber, func(r rune) bool { return r == '\u2028' || r == '\u2029' }, phpOrder}
	// PHP sends a whole float just as it does an integer, but from 10^14 up signs it with an exponent.
	phpFloats = spelling{php.yes, php.no, php.null, phpFloat, php.escaped, php.order}

	spellings = []spelling{asSent, node, python, php, phpFloats}
)

// CheckParams reports whether sign, in either letter case, is the partner API's signature on the
// parameters, each of which is valid JSON.
func CheckParams(params map[string]jsontext.Value, secret, sign string) bool {
	given, err := hex.DecodeString(sign)
	if err != nil || len(given) != sha256.Size {
		return false
	}
	sorted, valid := slices.Sorted(maps.Keys(params)), false
	for _, s := range spellings {
		// The languages' orders seldom differ, and sorting what is in order is quick.
		names := slices.Clone(sorted)
		slices.SortFunc(names, s.order)
		var pairs []string
		for _, name := range names {
			pairs = append(pairs, name+"="+s.text(params[name]))
		}
		sum := sha256.Sum256([]byte(strings.Join(pairs, "&") + secret))
		valid = hmac.Equal(sum[:], given) || valid
	}
	return valid
}

// PlainText returns a value as it stands in the signed text, but for the differences between languages.
func PlainText(value jsontext.Value) string { return asSent.text(value) }

func (s spelling) text(value jsontext.Value) string {
	switch value.Kind() {
	case 't':
		return s.yes
	case 'f':
		return s.no
	case 'n':
		return s.null
	case '0':
		return s.number(string(value))
	case '"':
		text, _ := jsontext.AppendUnquote(nil, value)
		return string(text)
	default:
		return s.nested(value)
	}
}

// nested writes JSON with no spaces, its keys in the order sent, and only this language's escapes.
func (s spelling) nested(value jsontext.Value) string {
	compact := jsontext.Value(bytes.Clone(value))
	_ = compact.Format(jsontext.PreserveRawStrings(false)) // The value is valid.
	var text strings.Builder
	var escape [6]byte
	for _, r := range string(compact) {
		if !s.escaped(r) {
			text.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			text.Write(hex.AppendEncode(append(escape[:0], `\u`...), []byte{byte(unit >> 8), byte(unit)}))
		}
	}
	return text.String()
}
