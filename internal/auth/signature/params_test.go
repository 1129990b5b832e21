package signature

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/stretchr/testify/require"
)

const testSecret = "secret"

func signText(text, secret string) string {
	return fmt.Sprintf("%X", sha256.Sum256([]byte(text+secret)))
}

func parseParams(t *testing.T, body string) (params map[string]jsontext.Value) {
	require.NoError(t, json.Unmarshal([]byte(body), &params))
	return params
}

func TestEachLanguageSpellsTheSignedTextItsOwnWay(t *testing.T) {
	for _, c := range []struct{ name, body, text string }{
		{"sorted by name", `{"b": "2", "a": "1", "B": "3"}`, "B=3&a=1&b=2"},
		{"nothing to sign", `{}`, ""},
		{"a string unescaped", `{"a": "\u5e94 \"x\" \/"}`, `a=应 "x" /`},
		{"node", `{"a": 100.0, "b": true, "c": null, "d": false, "e": 1e21, "f": 1E-7}`, "a=100&b=true&c=null&d=false&e=1e+21&f=1e-7"},
		{"node sorts by UTF-16", `{"～": 1, "😀": 2}`, "😀=2&～=1"},
		{"python", `{"a": 100.0, "b": true, "c": null, "d": false, "e": 1e-07}`, "a=100.0&b=True&c=None&d=False&e=1e-07"},
		{"python escapes nested text", `{"a": {"z": "é😀", "b": [1.0, null]}}`, `a={"z":"\u00e9\ud83d\ude00","b":[1.0,null]}`},
		{"php", `{"a": 100.0, "b": true, "c": null, "d": false, "e": 0.30000000000000004, "f": 1.0e-5}`, "a=100&b=1&c=&d=&e=0.3&f=1.0E-5"},
		{"php keeps a long integer", `{"a": 1700000000000001, "b": true}`, "a=1700000000000001&b=1"},
		{"php shortens a long float", `{"a": 1700000000000000}`, "a=1.7E+15"},
		{"php sorts numbers", `{"10": 1, "9": 2}`, "9=2&10=1"},
		{"php leaves nested text", `{"a": ["\u00e9\/\u2028"]}`, `a=["é/\u2028"]`},
	} {
		t.Run(c.name, func(t *testing.T) {
			params, sign := parseParams(t, c.body), signText(c.text, testSecret)
			require.True(t, CheckParams(params, testSecret, sign))
			require.True(t, CheckParams(params, testSecret, strings.ToLower(sign)))
			require.False(t, CheckParams(params, "another secret", sign))
		})
	}
}

func TestASignatureFitsNoOtherParameters(t *testing.T) {
	const text = `limit=100&name=A&tags={"a":1,"b":2}`
	sign, signed := signText(text, testSecret), parseParams(t, `{"limit": 100, "name": "A", "tags": {"a": 1, "b": 2}}`)
	require.True(t, CheckParams(signed, testSecret, sign))
	for _, body := range []string{
		`{"limit": 101, "name": "A", "tags": {"a": 1, "b": 2}}`,
		`{"limit": 100, "name": "a", "tags": {"a": 1, "b": 2}}`,
		`{"limit": 100, "name": "A", "tags": {"b": 2, "a": 1}}`,
		`{"limit": 100, "name": "A", "tags": {"a": 1, "b": 2}, "more": null}`,
		`{"name": "A", "tags": {"a": 1, "b": 2}}`,
	} {
		require.False(t, CheckParams(parseParams(t, body), testSecret, sign), body)
	}
	for _, damaged := range []string{"", sign[:62], sign + "00", sign + "x", " " + sign} {
		require.False(t, CheckParams(signed, testSecret, damaged), damaged)
	}
	// A signer that trims every & from the end signs both names alike, which would let one make the other.
	require.False(t, CheckParams(parseParams(t, `{"name": "A&"}`), testSecret, signText("name=A", testSecret)))
}

func FuzzParams(f *testing.F) {
	for _, value := range []string{`"a"`, `1e999`, `-0.0`, `null`, `{"é": ["\u2028", 1.50]}`, `123456789012345678901234567890`} {
		f.Add("name", value)
	}
	f.Fuzz(func(t *testing.T, name, text string) {
		var value jsontext.Value
		if json.Unmarshal([]byte(text), &value) != nil {
			return
		}
		params, before := map[string]jsontext.Value{name: value}, string(value)
		sign := signText(name+"="+PlainText(value), testSecret)
		require.True(t, CheckParams(params, testSecret, sign))
		require.False(t, CheckParams(params, testSecret+"x", sign))
		require.Equal(t, before, string(value), "checking must not respell a parameter")
	})
}

func FuzzJavaScriptOrder(f *testing.F) {
	for _, pair := range [][2]string{{"a", "b"}, {"a", "ab"}, {"\uff21", "😀"}, {"x\ue000", "x😀"}, {"\ud7ff", "😀"}, {"\uff21", "\ue000"}, {"é", "é"}} {
		f.Add(pair[0], pair[1])
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		first, second := []rune(a), []rune(b)
		require.Equal(t, slices.Compare(utf16.Encode(first), utf16.Encode(second)), javaScriptOrder(string(first), string(second)))
	})
}
