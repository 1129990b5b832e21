package native

import "keyledger/internal/httpio"

func (a API) endpointRoutes() []httpio.Route { return nil }
