package approval

import (
	"keyledger/commands"
	"keyledger/internal/access"
	"keyledger/internal/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger *commands.Ledger
	Tokens *access.Tokens
	Access *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route { return nil }
