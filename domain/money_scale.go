package domain

import (
	"math"
	"math/big"
	"math/bits"
)

// MaxFactor bounds a multiplier, so that an amount cannot overflow Money even when several apply to it.
const MaxFactor = 1000

var (
	// OneDollar is also the factor that changes nothing.
	OneDollar = Money{low: unitsPerDollar}
	// MaxMultiplier is [MaxFactor] as a decimal.
	MaxMultiplier = DecimalOf(MaxFactor)
)

// DecimalOf lets a count, such as of requests or credits, be compared and stored as dollars are.
func DecimalOf(count int64) Money { return OneDollar.Times(count) }

// Scale returns m × factor, rounded half to even. Neither may be negative.
func (m Money) Scale(factor Money) Money {
	product := m.units()
	product.Mul(product, factor.units())
	_, rest := product.QuoRem(product, big.NewInt(unitsPerDollar), new(big.Int))
	if twice := 2 * rest.Int64(); twice > unitsPerDollar || (twice == unitsPerDollar && product.Bit(0) == 1) {
		product.Add(product, big.NewInt(1))
	}
	low := new(big.Int).And(product, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
	return Money{product.Rsh(product, 64).Int64(), low}
}

func (m Money) units() *big.Int {
	units := new(big.Int).Lsh(big.NewInt(m.high), 64)
	return units.Add(units, new(big.Int).SetUint64(m.low))
}

// Count undoes [DecimalOf]. What is below zero counts as zero.
func (m Money) Count() int64 {
	if m.high < 0 {
		return 0
	}
	count, _ := bits.Div64(uint64(m.high), m.low, unitsPerDollar)
	return int64(count)
}
