package native

import "keyledger/internal/httpio"

func (a API) gatewayRoutes() []httpio.Route { return nil }
