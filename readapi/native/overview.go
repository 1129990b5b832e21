package native

import "keyledger/internal/httpio"

func (a API) overviewRoutes() []httpio.Route { return nil }
