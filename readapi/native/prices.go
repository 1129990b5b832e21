package native

import "keyledger/internal/httpio"

func (a API) priceRoutes() []httpio.Route { return nil }
