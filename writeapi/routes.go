// Package writeapi gathers the routes that change something, from a sub-package for each API.
package writeapi

import (
	"slices"

	"keyledger/commands"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/throttle"
	dialect "keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/writeapi/approval"
	"keyledger/writeapi/distributor"
	"keyledger/writeapi/native"
	"keyledger/writeapi/orders"
	"keyledger/writeapi/partner"
	"keyledger/writeapi/proxy"
	"keyledger/writeapi/userkeys"
)

// Config is what the routes work with. The zero value gives routes that can be matched but not served.
type Config struct {
	Ledger   *commands.Ledger
	Unpriced commands.UnpricedUsage
	Catalog  *catalog.Catalog
	Tokens   *access.Tokens
	Access   *access.Store
	Proxies  httpio.Proxies
	// Metering is the proxy that customers call providers through.
	Metering *proxy.API

	Webhooks  dialect.Webhooks
	PriceFeed dialect.PriceFeed

	PartnerSecret    string
	AdminPasswordMD5 string
	NoRegistration   bool

	Registrations, NewSecrets *throttle.Rate
}

// Routes returns every route of the write side.
func Routes(c Config) []httpio.Route {
	return slices.Concat(
		native.API{
			Ledger: c.Ledger, Tokens: c.Tokens, Unpriced: c.Unpriced, Sessions: c.Access, Webhooks: c.Webhooks,
			PriceFeed: c.PriceFeed,
		}.Routes(),
		c.Metering.Routes(),
		partner.API{Ledger: c.Ledger, Secret: c.PartnerSecret}.Routes(),
		approval.API{Ledger: c.Ledger, Tokens: c.Tokens, Access: c.Access, Proxies: c.Proxies, NewSecrets: c.NewSecrets}.Routes(),
		userkeys.API{
			Ledger: c.Ledger, Catalog: c.Catalog, Access: c.Access, Proxies: c.Proxies, NoRegistration: c.NoRegistration,
			Registrations: c.Registrations, NewSecrets: c.NewSecrets,
		}.Routes(),
		orders.API{Ledger: c.Ledger, Access: c.Access, Proxies: c.Proxies, AdminPasswordMD5: c.AdminPasswordMD5}.Routes(),
		distributor.API{Ledger: c.Ledger, Catalog: c.Catalog, Access: c.Access}.Routes(),
	)
}
