package signature

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// javaScriptNumber is Number's toString, which RFC 8785 also uses.
func javaScriptNumber(sent string) string {
	number := jsontext.Value(sent)
	_ = number.Canonicalize() // The value is valid.
	return string(number)
}

// javaScriptOrder is Array's sort, which goes by UTF-16 units.
func javaScriptOrder(a, b string) int {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return cmp.Compare(utf16Rank(a[i]), utf16Rank(b[i]))
		}
	}
	return cmp.Compare(len(a), len(b))
}

// utf16Rank orders the bytes of UTF-8 as UTF-16 would: U+E000 to U+FFFF come after all that lies above them.
func utf16Rank(b byte) int {
	if b == 0xEE || b == 0xEF {
		return int(b) + 0x100
	}
	return int(b)
}

// phpOrder is ksort, which puts 9 before 10.
func phpOrder(a, b string) int {
	// ParseInt is slow to fail, and most names are not numbers.
	if strings.Trim(a, "+-0123456789") != "" || strings.Trim(b, "+-0123456789") != "" {
		return strings.Compare(a, b)
	}
	first, errFirst := strconv.ParseInt(a, 10, 64)
	second, errSecond := strconv.ParseInt(b, 10, 64)
	if errFirst != nil || errSecond != nil {
		return strings.Compare(a, b)
	}
	return cmp.Or(cmp.Compare(first, second), strings.Compare(a, b))
}

// phpNumber is PHP's string conversion, which keeps an integer whole.
func phpNumber(sent string) string {
	if !strings.ContainsAny(sent, ".eE") {
		return sent
	}
	return phpFloat(sent)
}

// phpFloat is PHP's string conversion of a float, to 14 digits.
func phpFloat(sent string) string {
	value, err := strconv.ParseFloat(sent, 64)
	if err != nil {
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
