package account

import (
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// CanCall reports whether the key may use a model and can be charged for it. With no limit on money, it needs no price.
func (k KeyAllowance) CanCall(on *upstream.Upstream, prices price.List, model string) bool {
	return k.Permits(on.Resource, model) && (k.Left == nil || prices.Priced(on.PricePrefix, model))
}
