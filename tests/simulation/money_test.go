package simulation_test

import (
	"fmt"
	"strconv"

	"keyledger/domain"
)

const microsInCent = 10_000

func dollars(cents int64) domain.Money { return microdollars(cents * microsInCent) }

func microdollars(micros int64) domain.Money {
	amount, _ := domain.ParseMoney(fmt.Sprint(micros, "e-6"))
	return amount
}

func cents(amount domain.Money) int64  { return whole(amount.Times(100)) }
func micros(amount domain.Money) int64 { return whole(amount.Times(100 * microsInCent)) }

func whole(amount domain.Money) int64 {
	count, err := strconv.ParseInt(amount.String(), 10, 64)
	if err != nil {
		panic(err)
	}
	return count
}
