package userkeys

import (
	"keyledger/internal/access"
	"keyledger/internal/catalog"
	"keyledger/internal/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models  *projections.Models
	Catalog *catalog.Catalog
	Access  *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return nil }
