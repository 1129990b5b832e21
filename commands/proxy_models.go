package commands

import "keyledger/domain/account"

// Callable returns the test of whether a key can call a model on this route.
func (r Route) Callable(by account.KeyAllowance) func(model string) bool {
	return func(model string) bool { return by.CanCall(r.Upstream, r.prices, model) }
}
