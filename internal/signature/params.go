package signature

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strconv"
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

	spellings = []spelling{
		asSent,
		{"true", "false", "null", javaScriptNumber, asSent.escaped, func(a, b string) int { // Node
			return slices.Compare(utf16.Encode([]rune(a)), utf16.Encode([]rune(b)))
		}},
		{"True", "False", "None", asSent.number, func(r rune) bool { return r > '~' }, strings.Compare},        // Python
		{"1", "", "", phpNumber, func(r rune) bool { return r == '\u2028' || r == '\u2029' }, strings.Compare}, // PHP
	}
)

// CheckParams reports whether sign, in either letter case, is the partner API's signature on the
// parameters, each of which is valid JSON.
func CheckParams(params map[string]jsontext.Value, secret, sign string) bool {
	given, err := hex.DecodeString(sign)
	valid := false
	for _, s := range spellings {
		var pairs []string
		for _, name := range slices.SortedFunc(maps.Keys(params), s.order) {
			pairs = append(pairs, name+"="+s.text(params[name]))
		}
		sum := sha256.Sum256([]byte(strings.Join(pairs, "&") + secret))
		valid = hmac.Equal(sum[:], given) || valid
	}
	return valid && err == nil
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
	for _, r := range string(compact) {
		if !s.escaped(r) {
			text.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&text, `\u%04x`, unit)
		}
	}
	return text.String()
}

// javaScriptNumber is Number's toString, which RFC 8785 also uses.
func javaScriptNumber(sent string) string {
	number := jsontext.Value(sent)
	_ = number.Canonicalize() // The value is valid.
	return string(number)
}

// phpNumber is PHP's string conversion: an integer whole, and a float to 14 digits.
func phpNumber(sent string) string {
	value, err := strconv.ParseFloat(sent, 64)
	if err != nil || !strings.ContainsAny(sent, ".eE") {
		return sent
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(value, 'E', 13, 64), "E")
	exponent, _ := strconv.Atoi(power)
	if exponent >= -4 && exponent < 14 {
		rounded, _ := strconv.ParseFloat(mantissa+"E"+power, 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	if mantissa = strings.TrimRight(mantissa, "0"); strings.HasSuffix(mantissa, ".") {
		mantissa += "0"
	}
	return fmt.Sprintf("%sE%+d", mantissa, exponent)
}
