package domain

import (
	"cmp"
	"errors"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

const (
	moneyPlaces    = 12
	unitsPerDollar = 1_000_000_000_000
	// maxMoneyDigits keeps a parsed value, in units, inside 127 bits.
	maxMoneyDigits = 38
	// floatDigits is how many significant digits a binary double always keeps.
	floatDigits = 15
)

// Money is an exact number of US dollars, to 12 decimal places. It is a 128-bit count of those
// units rather than a general decimal, so that it compares with == and sums without allocating.
type Money struct {
	high int64
	low  uint64
}

// MaxAmount bounds one amount. Totals may pass it, and overflow only after 10^14 such amounts.
var MaxAmount = Money{low: unitsPerDollar}.Times(1_000_000_000_000)

var (
	errNotMoney    = errors.New("must be a decimal number")
	errTooPrecise  = errors.New("must have at most 12 decimal places")
	errMoneyTooBig = errors.New("must be at most 1000000000000 dollars")
)

// ParseMoney reads a decimal number, with an exponent if it has one. It never rounds.
func ParseMoney(text string) (Money, error) {
	return parseMoney(text, func(int) bool { return false })
}

// ParseMoneyRounded is [ParseMoney], but rounds anything past 12 places, halves away from zero.
func ParseMoneyRounded(text string) (Money, error) {
	return parseMoney(text, func(int) bool { return true })
}

func parseMoney(text string, mayRound func(significantDigits int) bool) (Money, error) {
	negative, digits, shift, err := splitDecimal(text)
	if err != nil || digits == "" {
		return Money{}, err
	}
	roundUp := false
	if shift < 0 {
		if !mayRound(len(digits)) {
			return Money{}, errTooPrecise
		}
		kept := len(digits) + shift
		roundUp = kept >= 0 && digits[kept] >= '5'
		digits, shift = digits[:max(kept, 0)], 0
	}
	if len(digits)+shift > maxMoneyDigits {
		return Money{}, errMoneyTooBig
	}
	var m Money
	for _, digit := range []byte(digits) {
		m = m.Times(10).Add(Money{low: uint64(digit - '0')})
	}
	for range shift {
		m = m.Times(10)
	}
	if roundUp {
		m = m.Add(Money{low: 1})
	}
	if negative {
		m = Money{}.Sub(m)
	}
	return m, nil
}

// splitDecimal returns the significant digits, and the power of ten that turns them into units.
func splitDecimal(text string) (negative bool, digits string, shift int, err error) {
	text, negative = strings.CutPrefix(text, "-")
	var exponent int64
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		// An exponent out of range comes back clamped, which fails the checks on size just as well.
		exponent, err = strconv.ParseInt(text[at+1:], 10, 24)
		if errors.Is(err, strconv.ErrSyntax) || strings.Trim(text[at+1:], "+-0123456789") != "" {
			return false, "", 0, errNotMoney
		}
		text = text[:at]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	all := whole + fraction
	if all == "" || strings.ContainsFunc(all, func(r rune) bool { return r < '0' || r > '9' }) {
		return false, "", 0, errNotMoney
	}
	trimmed := strings.TrimRight(all, "0")
	shift = int(exponent) + moneyPlaces - len(fraction) + len(all) - len(trimmed)
	return negative, strings.TrimLeft(trimmed, "0"), shift, nil
}

// Add returns m + other.
func (m Money) Add(other Money) Money {
	low, carry := bits.Add64(m.low, other.low, 0)
	return Money{m.high + other.high + int64(carry), low}
}

// Sub returns m − other.
func (m Money) Sub(other Money) Money {
	low, borrow := bits.Sub64(m.low, other.low, 0)
	return Money{m.high - other.high - int64(borrow), low}
}

// Negated returns −m.
func (m Money) Negated() Money { return Money{}.Sub(m) }

// Times returns m × count, for a count that is not negative.
func (m Money) Times(count int64) Money {
	carry, low := bits.Mul64(m.low, uint64(count))
	return Money{m.high*count + int64(carry), low}
}

// Compare returns −1, 0 or 1 as m is below, equal to or above other.
func (m Money) Compare(other Money) int {
	return cmp.Or(cmp.Compare(m.high, other.high), cmp.Compare(m.low, other.low))
}

// Sign returns −1, 0 or 1.
func (m Money) Sign() int { return m.Compare(Money{}) }

// Round returns m to the given number of places, from 0 to 12, with halves away from zero.
func (m Money) Round(places int) Money {
	if m.Sign() < 0 {
		return Money{}.Sub(Money{}.Sub(m).Round(places))
	}
	step := uint64(1)
	for range moneyPlaces - places {
		step *= 10
	}
	m = m.Add(Money{low: step / 2})
	return m.Sub(Money{low: bits.Rem64(uint64(m.high), m.low, step)})
}

// String returns a plain decimal with no trailing zeros.
func (m Money) String() string {
	if m.Sign() < 0 {
		return "-" + Money{}.Sub(m).String()
	}
	units := strconv.FormatUint(m.low, 10)
	if m.high != 0 {
		wide := new(big.Int).Lsh(big.NewInt(m.high), 64)
		units = wide.Add(wide, new(big.Int).SetUint64(m.low)).String()
	}
	units = "0000000000000"[min(len(units), moneyPlaces+1):] + units
	point := len(units) - moneyPlaces
	if fraction := strings.TrimRight(units[point:], "0"); fraction != "" {
		return units[:point] + "." + fraction
	}
	return units[:point]
}

// MarshalText makes money a string in JSON, where no reader can turn it into a float by accident.
func (m Money) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalJSON accepts a string or a number. A number with more digits than a double holds, such
// as 0.30000000000000004, is a client's float noise and is rounded; nothing else is.
func (m *Money) UnmarshalJSON(data []byte) (err error) {
	if text := string(data); strings.HasPrefix(text, `"`) {
		*m, err = ParseMoney(strings.Trim(text, `"`))
	} else {
		*m, err = parseMoney(text, func(digits int) bool { return digits > floatDigits })
	}
	return err
}

// Scan reads a database's exact text. NULL, which is the sum of no rows, is zero.
func (m *Money) Scan(value any) (err error) {
	switch value := value.(type) {
	case nil:
		*m = Money{}
	case string:
		*m, err = ParseMoney(value)
	case []byte:
		*m, err = ParseMoney(string(value))
	default:
		err = errNotMoney
	}
	return err
}

// CheckAmount accepts one amount that is not negative, or none.
func CheckAmount(field string, amount *Money) error {
	switch {
	case amount == nil:
		return nil
	case amount.Sign() < 0:
		return InvalidField(field, "must not be negative")
	case amount.Compare(MaxAmount) > 0:
		return InvalidField(field, "%s", errMoneyTooBig)
	}
	return nil
}

// AtMost returns the lesser of two amounts.
func AtMost(amount, limit Money) Money {
	if amount.Compare(limit) > 0 {
		return limit
	}
	return amount
}
