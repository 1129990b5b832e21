// Package readapi gathers the routes that only read, from a sub-package for each API.
package readapi

import (
	"slices"
	"time"

	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	dialect "keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
	"keyledger/readapi/approval"
	"keyledger/readapi/distributor"
	"keyledger/readapi/native"
	"keyledger/readapi/orders"
	"keyledger/readapi/partner"
	"keyledger/readapi/userkeys"
)

// Config is what the routes work with. The zero value gives routes that can be matched but not served.
type Config struct {
	Models  *projections.Models
	Catalog *catalog.Catalog
	Tokens  *access.Tokens
	Access  *access.Store
	Clock   func() time.Time

	Webhooks  dialect.Webhooks
	PriceFeed dialect.PriceFeed

	PartnerSecret string
}

// Routes returns every route of the read side.
func Routes(c Config) []httpio.Route {
	return slices.Concat(
		native.API{
			Models: c.Models, Tokens: c.Tokens, Catalog: c.Catalog, Clock: c.Clock, Webhooks: c.Webhooks,
			PriceFeed: c.PriceFeed,
		}.Routes(),
		partner.API{Models: c.Models, Secret: c.PartnerSecret}.Routes(),
		approval.API{Models: c.Models, Tokens: c.Tokens, Access: c.Access}.Routes(),
		userkeys.API{Models: c.Models, Catalog: c.Catalog, Access: c.Access}.Routes(),
		orders.API{Models: c.Models}.Routes(),
		distributor.API{Models: c.Models, Catalog: c.Catalog, Access: c.Access}.Routes(),
	)
}
