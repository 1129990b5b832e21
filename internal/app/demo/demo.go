// Package demo is a throwaway ledger with made-up customers. It is only a client: it moves a node's
// clock through a month and calls its APIs, so the history is exactly what those APIs make.
package demo

import (
	"context"
	"crypto/md5" //nolint:gosec // That is the form in which the orders API is given its password.
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"keyledger/internal/app/node"
)

// Demo is a ledger in a temporary folder, with secrets of its own.
type Demo struct {
	*node.Node
	// ProxyKey is a customer's, for the upstreams openai, anthropic and gemini, which are all one stand-in.
	ProxyKey string
	// PortalKey is a prepaid customer's, with a month of usage to look at.
	PortalKey string

	provider *http.Server
	folder   string
	world    *world
	logger   *slog.Logger
}

// clock runs at the real clock's speed, some way behind it.
type clock struct{ behind atomic.Int64 }

func (c *clock) now() time.Time   { return time.Now().Add(-time.Duration(c.behind.Load())) }
func (c *clock) set(to time.Time) { c.behind.Store(int64(max(time.Since(to), 0))) }
func (c *clock) catchUp()         { c.behind.Store(0) }

// Open makes a ledger and its month of history. The caller must close it.
func Open(ctx context.Context, logger *slog.Logger) (*Demo, error) {
	folder, err := os.MkdirTemp("", "keyledger-demo-")
	if err != nil {
		return nil, err
	}
	c := &client{clock: &clock{}, adminPassword: rand.Text()}
	first := time.Now().UTC().Truncate(day).Add(-historyDays * day)
	c.clock.set(first)
	// The node generates the other secrets, since none is taken from the environment.
	n, err := node.Open(ctx, node.Config{
		Role: node.All, Storage: node.Storage{Data: folder}, Clock: c.clock.now, Logger: logger,
		Secrets: node.Secrets{AdminPasswordMD5: fmt.Sprintf("%x", md5.Sum([]byte(c.adminPassword)))}, //nolint:gosec // As above.
	})
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(folder))
	}
	c.handler, c.secrets = n, n.Secrets
	d := &Demo{Node: n, folder: folder, world: newWorld(c), logger: logger}
	if err := d.world.liveMonth(ctx, first); err != nil {
		return nil, errors.Join(fmt.Errorf("make the sample history: %w", err), d.Close())
	}
	if err := d.openProxy(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("start the stand-in provider: %w", err), d.Close())
	}
	d.PortalKey = d.world.customerKey
	return d, nil
}

// Serve answers requests, and sends a trickle of its own, until ctx ends.
func (d *Demo) Serve(ctx context.Context, listener net.Listener) error {
	var traffic sync.WaitGroup
	defer traffic.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	traffic.Go(func() { d.trickle(ctx) })
	return d.Node.Serve(ctx, listener)
}

func (d *Demo) trickle(ctx context.Context) {
	ticker := time.NewTicker(3 * time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// The operator may have disabled or erased anyone by now, so a failure ends nothing.
		d.world.traffic(ctx, 0.03)
		if err := d.world.takeError(); err != nil && ctx.Err() == nil {
			d.logger.WarnContext(ctx, "some sample traffic failed", "error", err)
		}
	}
}

// Close stops the ledger, and removes all of it.
func (d *Demo) Close() error {
	err := errors.Join(d.Node.Close(), os.RemoveAll(d.folder))
	if d.provider != nil {
		err = errors.Join(err, d.provider.Close())
	}
	return err
}
