package console

import "keyledger/internal/httpio"

// Routes returns the routes.
func Routes() []httpio.Route { return nil }
