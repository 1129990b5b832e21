package orders

import (
	"keyledger/commands"
	"keyledger/internal/access"
	"keyledger/internal/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger           *commands.Ledger
	Access           *access.Store
	Proxies          httpio.Proxies
	AdminPasswordMD5 string
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return nil }
