package userkeys

import (
	"keyledger/commands"
	"keyledger/internal/access"
	"keyledger/internal/catalog"
	"keyledger/internal/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger         *commands.Ledger
	Catalog        *catalog.Catalog
	Access         *access.Store
	Proxies        httpio.Proxies
	NoRegistration bool
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return nil }
