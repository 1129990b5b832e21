package native

import "keyledger/internal/httpio"

func (a API) orderRoutes() []httpio.Route { return nil }
