// Package node wires the stores, the two sides and their APIs into one process. It is the only place
// that names a store's adapter.
package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/app/webhooks"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/web/console"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/openapi"
	"keyledger/projections"
	"keyledger/readapi"
	"keyledger/writeapi"
	"keyledger/writeapi/proxy"
)

// system is who the history names for what a node does by itself.
const system domain.Actor = "system"

// Role is the part of the service that a node runs.
type Role string

// The roles.
const (
	All     Role = "all"
	Write   Role = "write"
	Read    Role = "read"
	Project Role = "project"
	Front   Role = "front"
)

func (r Role) includes(part Role) bool { return r == All || r == part }

// Config describes a node.
type Config struct {
	Role    Role
	Storage Storage
	Secrets Secrets
	// Timezone is empty for the log's own.
	Timezone       string
	Proxies        httpio.Proxies
	NoRegistration bool
	Limits         httpio.Limits
	Rates          access.Rates
	Metering       proxy.Limits
	// WriteURL and ReadURL are the services behind a front.
	WriteURL, ReadURL string

	// CacheBytes is the budget for accounts in memory, or zero for the default.
	CacheBytes int64
	// PackAfter is the age at which a writer packs events, or zero for never.
	PackAfter time.Duration
	// WatchClock has Clock, which must then be the machine's, held against its [Stores.Witnesses].
	WatchClock bool

	Clock  func() time.Time
	Logger *slog.Logger
}

// Node is a running process's worth of the service.
type Node struct {
	http.Handler
	// Secrets include those that were generated.
	Secrets Secrets

	config  Config
	metrics *prometheus.Registry
	stores  *Stores
	vault   *seal.Vault
	catalog *catalog.Catalog
	models  *projections.Models
	ledger  *commands.Ledger
	hooks   *webhooks.Service
	proxy   *proxy.API

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open starts a node. The caller serves its handler, and closes it when no request is left.
func Open(ctx context.Context, config Config) (*Node, error) {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	n := &Node{config: config, metrics: prometheus.NewRegistry(), stop: stop}
	n.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	open := n.openLedger
	if config.Role == Front {
		open = n.openFront
	}
	routes, err := open(ctx)
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	n.Handler = httpio.Guard(httpio.NewRouter(routes, native.Fail, config.Logger, n.metrics), config.Limits, config.Proxies, n.metrics)
	if config.Role.includes(Project) {
		n.background.Go(func() {
			if err := n.models.Project(running); err != nil && running.Err() == nil {
				config.Logger.ErrorContext(running, "the projector has ended", "error", err)
			}
		})
		n.metrics.MustRegister(n.hooks)
		n.background.Go(func() { n.hooks.Deliver(running) })
	}
	if config.Role.includes(Write) {
		n.background.Go(func() { n.finishErasures(running) })
		n.background.Go(func() { n.destroyCredentials(running) })
		n.background.Go(func() { n.packOldEvents(running) })
	}
	n.background.Go(func() { n.watchFiles(running) })
	return n, nil
}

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

	var routes []httpio.Route
	if c.Role.includes(Write) {
		n.ledger = commands.New(commands.Config{
			Log: n.stores.Log, Snapshots: snapshots, Vault: n.vault, Catalog: n.catalog, Logger: c.Logger, Metrics: n.metrics,
			CacheBytes: c.CacheBytes,
		})
		n.proxy = proxy.New(n.ledger, c.Metering, c.Logger, n.metrics)
		routes = writeapi.Routes(writeapi.Config{
			Ledger: n.ledger, Unpriced: n.models, Catalog: n.catalog, Tokens: tokens, Access: shared, Proxies: c.Proxies,
			PartnerSecret: n.Secrets.PartnerSecret, AdminPasswordMD5: n.Secrets.AdminPasswordMD5, NoRegistration: c.NoRegistration,
			SelfService: access.NewSelfService(c.Rates, c.Clock), Webhooks: n.hooks, Metering: n.proxy,
		})
	}
	if c.Role.includes(Read) {
		routes = append(routes, readRoutes(readapi.Config{
			Models: n.models, Catalog: n.catalog, Tokens: tokens, Access: shared, PartnerSecret: n.Secrets.PartnerSecret, Webhooks: n.hooks,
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

// unlock opens the stores, and makes sure that this node agrees with the log on its key and its zone.
func (n *Node) unlock(ctx context.Context) (err error) {
	c := n.config
	if c.Timezone != "" {
		if _, err := catalog.LoadZone(c.Timezone); err != nil {
			return fmt.Errorf("--timezone: %w", err)
		}
	}
	if err := c.Secrets.check(); err != nil {
		return err
	}
	if n.stores, err = c.Storage.Open(ctx, sqldb.Serving); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	if n.Secrets, err = c.Secrets.complete(ctx, c.Storage, n.stores.Log); err != nil {
		return err
	}
	master, err := n.Secrets.Master()
	if err != nil {
		return err
	}
	if n.vault, err = seal.OpenOrCreate(ctx, n.stores.Log, master); err != nil {
		return err
	}
	n.settleSecrets(ctx)
	n.catalog = catalog.New(n.stores.Log, c.Clock)
	if c.WatchClock {
		n.catalog.Watch(n.stores.Witnesses())
	}
	return n.catalog.AgreeOnZone(ctx, system, c.Timezone)
}

// Close stops the node's work and closes its stores.
func (n *Node) Close() error {
	n.stop()
	n.background.Wait()
	if n.ledger != nil {
		n.proxy.Close()
		n.ledger.Close()
	}
	if n.stores == nil {
		return nil
	}
	return n.stores.Close()
}
