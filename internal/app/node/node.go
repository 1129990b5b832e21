// Package node wires the stores, the two sides and their APIs into one process. It is the only place
// that names a store's adapter.
package node

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/app/pricefeed"
	"keyledger/internal/app/webhooks"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/owned"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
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
	Limits         throttle.Limits
	Metering       proxy.Limits
	// PriceSource is where a writer fetches prices from.
	PriceSource pricefeed.Source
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
	feed    *pricefeed.Service
	proxy   *proxy.API
	ids     *owned.Store

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Open starts a node. The caller serves its handler, and closes it when no request is left.
func Open(ctx context.Context, config Config) (*Node, error) {
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	config.Limits = config.Limits.OrDefaults()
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
		n.background.Go(func() { n.settleDue(running) })
		n.background.Go(func() { n.finishErasures(running) })
		n.background.Go(func() { n.destroyCredentials(running) })
		n.background.Go(func() { n.sweepIDs(running) })
		n.background.Go(func() { n.packOldEvents(running) })
		n.background.Go(func() { n.feed.Run(running) })
	}
	n.background.Go(func() { n.watchFiles(running) })
	return n, nil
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
