package audit

import (
	"cmp"
	"fmt"

	"keyledger/domain"
	"keyledger/domain/account"
)

// funds is an account's prepaid dollars, added up with none of the domain's code.
type funds struct{ added, withdrawn, charged Dollars }

func (f *funds) balance() Dollars { return f.added.minus(f.withdrawn).minus(f.charged) }

// book adds an event to the sums, and returns whether it bears on them and the rule that it breaks.
func (f *funds) book(event domain.Event, c *charges) (bears bool, err error) {
	switch e := event.(type) {
	case *account.FundsAdded:
		amount := dollarsOf(e.Amount)
		f.added = f.added.plus(amount)
		return true, cmp.Or(unless(amount.sign() >= 0, "it adds a negative amount"), f.check("it states", e.Balance))
	case *account.FundsWithdrawn:
		amount := dollarsOf(e.Amount)
		f.withdrawn = f.withdrawn.plus(amount)
		return true, cmp.Or(unless(amount.sign() > 0, "it withdraws nothing, or less"), f.check("it states", e.Balance),
			unless(f.balance().sign() >= 0, "it withdraws more than the account has"))
	}
	if c != nil {
		f.charged = f.charged.plus(c.signed(c.drawn))
	}
	return c != nil, nil
}

func (f *funds) check(who string, balance domain.Money) error {
	if own := f.balance(); !own.equals(dollarsOf(balance)) {
		return fmt.Errorf("%s funds of $%s, and added − withdrawn − charged is $%s", who, balance, own)
	}
	return nil
}
