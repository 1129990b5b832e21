package node

import (
	"context"
	"slices"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/app/pricefeed"
	"keyledger/internal/app/webhooks"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/owned"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/web/console"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/openapi"
	"keyledger/projections"
	"keyledger/readapi"
	"keyledger/writeapi"
	"keyledger/writeapi/proxy"
)

// openLedger builds the two sides on the stores, and returns the routes of the node's role.
func (n *Node) openLedger(ctx context.Context) ([]httpio.Route, error) {
	c := n.config
	if err := n.unlock(ctx); err != nil {
		return nil, err
	}
	shared, err := access.Open(ctx, n.stores.Views.ForLookups(), c.Clock)
	if err != nil {
		return nil, err
	}
	snapshots, err := sqlsnapshot.Open(ctx, n.stores.Views.ForLookups())
	if err != nil {
		return nil, err
	}
	if n.ids, err = owned.Open(ctx, n.stores.Views.ForLookups(), c.Clock); err != nil {
		return nil, err
	}
	n.models, err = projections.Open(ctx, projections.Config{
		StaleFor: c.Storage.staleFor(), Clock: c.Clock,
		DB: n.stores.Views, Log: n.stores.queryLog(), Vault: n.vault, Catalog: n.catalog, Logger: c.Logger, Metrics: n.metrics,
	})
	if err != nil {
		return nil, err
	}
	n.hooks, err = webhooks.Open(ctx, webhooks.Config{DB: n.stores.Views, Log: n.stores.Log, Vault: n.vault, Catalog: n.catalog, Clock: c.Clock, Logger: c.Logger})
	if err != nil {
		return nil, err
	}
	tokens := access.NewTokens(map[domain.Role]string{
		domain.Admin: n.Secrets.AdminToken, domain.Gateway: n.Secrets.GatewayToken, domain.Auditor: n.Secrets.AuditorToken,
	}, n.catalog, n.vault)

	if c.Role.includes(Write) {
		n.ledger = commands.New(commands.Config{
			Log: n.stores.Log, Snapshots: snapshots, Vault: n.vault, Catalog: n.catalog, Logger: c.Logger, Metrics: n.metrics,
			CacheBytes: c.CacheBytes,
		})
	}
	n.feed, err = pricefeed.Open(ctx, pricefeed.Config{
		Source: c.PriceSource, DB: n.stores.Views, Ledger: n.ledger, Vault: n.vault, Catalog: n.catalog,
		Clock: c.Clock, Logger: c.Logger,
	})
	if err != nil {
		return nil, err
	}

	var routes []httpio.Route
	if c.Role.includes(Write) {
		n.proxy = proxy.New(n.ledger, n.ids, c.Metering, c.Limits, c.Logger, n.metrics)
		routes = writeapi.Routes(writeapi.Config{
			Ledger: n.ledger, Unpriced: n.models, Catalog: n.catalog, Tokens: tokens, Access: shared, Proxies: c.Proxies,
			PartnerSecret: n.Secrets.PartnerSecret, AdminPasswordMD5: n.Secrets.AdminPasswordMD5, NoRegistration: c.NoRegistration,
			Registrations: c.Limits.Registrations(c.Clock), NewSecrets: c.Limits.NewSecrets(c.Clock),
			Webhooks: n.hooks, Metering: n.proxy, PriceFeed: n.feed,
		})
	}
	if c.Role.includes(Read) {
		routes = append(routes, readRoutes(readapi.Config{
			Models: n.models, Catalog: n.catalog, Tokens: tokens, Access: shared, PartnerSecret: n.Secrets.PartnerSecret, Webhooks: n.hooks,
			Clock: c.Clock, PriceFeed: n.feed,
		})...)
	}
	return append(routes, n.healthRoutes(n.storesReady)...), nil
}

// staleFor is several times as long as a deposed leader goes on serving reads. A log that is kept with
// the read models is never behind them.
func (s Storage) staleFor() time.Duration {
	if s.Log == "" {
		return 0
	}
	return 30 * time.Second
}

// readRoutes are the read API's, and the pages that are served beside it.
func readRoutes(config readapi.Config) []httpio.Route {
	return slices.Concat(readapi.Routes(config), console.Routes(), openapi.Routes())
}
