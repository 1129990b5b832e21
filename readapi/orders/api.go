package orders

import (
	"keyledger/internal/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models *projections.Models
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return nil }
