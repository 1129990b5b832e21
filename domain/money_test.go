package domain

import (
	"math/big"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestMoneyIsReadExactlyFromJSON(t *testing.T) {
	for sent, want := range map[string]string{
		`0.1`: "0.1", `"0.10"`: "0.1", `1.0`: "1", `"1e2"`: "100", `1.3e-10`: "0.00000000013", `-0`: "0", `0e999999999`: "0",
		`"999999999999.999999999999"`: "999999999999.999999999999", `"0.1000000000000000000"`: "0.1",
		`0.30000000000000004`: "0.3", `0.0012345678901234567`: "0.00123456789",
	} {
		var got Money
		require.NoError(t, json.Unmarshal([]byte(sent), &got), sent)
		assert.Equal(t, want, got.String(), sent)
	}
}

func TestMoneyThatWouldBeMisreadIsRefused(t *testing.T) {
	for sent, want := range map[string]error{
		`"1e999999999"`: errMoneyTooBig, `1e27`: errMoneyTooBig, `"1e-999999999"`: errTooPrecise, `1e-13`: errTooPrecise,
		`"0.30000000000000004"`: errTooPrecise, `""`: errNotMoney, `"1,5"`: errNotMoney, `"NaN"`: errNotMoney, `"1e"`: errNotMoney,
		`"1e99999999x"`: errNotMoney, `"0x10"`: errNotMoney, `"1.2.3"`: errNotMoney, `true`: errNotMoney, `[1]`: errNotMoney,
		`"` + strings.Repeat("9", 1<<20) + `"`: errMoneyTooBig,
	} {
		assert.ErrorIs(t, json.Unmarshal([]byte(sent), new(Money)), want, "%.20s", sent)
	}
}

func TestMoneyAgreesWithAGeneralDecimal(t *testing.T) {
	amounts := rapid.Custom(func(t *rapid.T) decimal.Decimal {
		return decimal.NewFromBigInt(big.NewInt(rapid.Int64().Draw(t, "digits")), rapid.Int32Range(-12, -6).Draw(t, "exponent"))
	})
	rapid.Check(t, func(t *rapid.T) {
		x, y := amounts.Draw(t, "x"), amounts.Draw(t, "y")
		count, places := rapid.Int64Range(0, 100_000_000_000).Draw(t, "count"), rapid.IntRange(0, 12).Draw(t, "places")
		a, b := *inDollars(x.String()), *inDollars(y.String())
		assert.Equal(t, x.Add(y).String(), a.Add(b).String())
		assert.Equal(t, x.Sub(y).String(), a.Sub(b).String())
		assert.Equal(t, x.Mul(decimal.NewFromInt(count)).String(), a.Times(count).String())
		assert.Equal(t, x.Round(int32(places)).String(), a.Round(places).String())
		assert.Equal(t, x.Cmp(y), a.Compare(b))
	})
}

func FuzzParseMoney(f *testing.F) {
	for _, seed := range []string{"0.1", "-14.28444999", "1.3e-10", "1E+12", ".5", "5.", "1e999999999", "0.0000000000005"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rounded, err := ParseMoneyRounded(text)
		if err != nil {
			return
		}
		require.Equal(t, rounded, *inDollars(rounded.String()))
		if want, err := decimal.NewFromString(text); err == nil && want.Exponent() > -100 && want.Exponent() < 100 {
			require.Equal(t, want.Round(moneyPlaces).String(), rounded.String())
			_, err := ParseMoney(text)
			require.Equal(t, want.Equal(want.Round(moneyPlaces)), err == nil, "only an exact value is read without rounding")
		}
	})
}

func TestAProductIsRoundedHalfToEven(t *testing.T) {
	for _, c := range [][3]string{
		{"0.000000000001", "0.5", "0"}, {"0.000000000003", "0.5", "0.000000000002"}, {"0.000000000001", "0.51", "0.000000000001"},
		{"1000000000000", "1000", "1000000000000000"}, {"14.28444999", "1.1", "15.712894989"},
	} {
		require.Equal(t, c[2], inDollars(c[0]).Scale(*inDollars(c[1])).String(), c)
	}
}

func inDollars(text string) *Money {
	amount, err := ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return &amount
}
