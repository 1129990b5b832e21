package audit

import (
	"math/big"
	"strings"

	"keyledger/domain"
)

const places = 12

var (
	unitsPerDollar = big.NewInt(1e12)
	maxMultiplier  = big.NewInt(domain.MaxFactor * 1e12)
)

// Dollars is an exact sum of any size. The audit adds and multiplies with none of [domain.Money]'s code.
// The zero value is zero, and no method changes a value.
type Dollars struct{ units *big.Int }

func dollarsOf(m domain.Money) Dollars {
	if m == (domain.Money{}) {
		return Dollars{}
	}
	whole, fraction, _ := strings.Cut(m.String(), ".")
	units, _ := new(big.Int).SetString(whole+fraction+strings.Repeat("0", places-len(fraction)), 10)
	return Dollars{units}
}

// wholeNumber lets a count be summed and compared as dollars are.
func wholeNumber(n int64) Dollars { return Dollars{new(big.Int).Mul(big.NewInt(n), unitsPerDollar)} }

func (d Dollars) int() *big.Int {
	if d.units == nil {
		return new(big.Int)
	}
	return d.units
}

func (d Dollars) plus(other Dollars) Dollars {
	if other.units == nil {
		return d
	}
	return Dollars{new(big.Int).Add(d.int(), other.units)}
}

func (d Dollars) minus(other Dollars) Dollars { return d.plus(other.negated()) }
func (d Dollars) negated() Dollars            { return Dollars{new(big.Int).Neg(d.int())} }
func (d Dollars) sign() int                   { return d.int().Sign() }
func (d Dollars) equals(other Dollars) bool   { return d.int().Cmp(other.int()) == 0 }

// String returns a plain decimal with no trailing zeros.
func (d Dollars) String() string {
	text := new(big.Rat).SetFrac(d.int(), unitsPerDollar).FloatString(places)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// MarshalText makes the sum a string in JSON, as all money is.
func (d Dollars) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// multipliers is a range of price multipliers, in units of 10^-12. It is empty if low is above high.
type multipliers struct{ low, high int64 }

var (
	anyMultiplier = multipliers{0, maxMultiplier.Int64()}
	noMultiplier  = multipliers{1, 0}
)

// exactly returns the range of one multiplier, which is 1 if it is nil.
func exactly(multiplier *domain.Money) multipliers {
	units := unitsPerDollar
	if multiplier != nil {
		units = dollarsOf(*multiplier).int()
	}
	return between(units, units)
}

func between(low, high *big.Int) multipliers {
	if low.Cmp(maxMultiplier) > 0 || high.Sign() < 0 {
		return noMultiplier
	}
	m := anyMultiplier
	if low.Sign() > 0 {
		m.low = low.Int64()
	}
	if high.Cmp(maxMultiplier) < 0 {
		m.high = high.Int64()
	}
	return m
}

func (m multipliers) and(other multipliers) multipliers {
	return multipliers{max(m.low, other.low), min(m.high, other.high)}
}

func (m multipliers) empty() bool { return m.low > m.high }

// multipliersFor returns those that turn a list cost into a cost, rounding half to even. A late price
// can then be checked against a record that is no longer in memory.
func multipliersFor(listCost, cost Dollars) multipliers {
	if listCost.sign() <= 0 {
		if listCost.sign() == 0 && cost.sign() == 0 {
			return anyMultiplier
		}
		return noMultiplier
	}
	// The product may be half a unit off either way, but exactly half only if the cost is even.
	reach, list := big.NewInt(1e12/2-int64(cost.int().Bit(0))), listCost.int()
	product := new(big.Int).Mul(cost.int(), unitsPerDollar)
	low, high := new(big.Int).Sub(reach, product), new(big.Int).Add(product, reach)
	return between(low.Neg(low.Div(low, list)), high.Div(high, list)) // Div rounds down, so the first is rounded up.
}
