package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"keyledger/internal/store/coalesce"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// healthRoutes need no token, so readiness is checked once for all who are asking, and says no more
// than yes or no. The cause is in the log.
func (n *Node) healthRoutes(ready func(context.Context) error) []httpio.Route {
	readiness := coalesce.New(func(ctx context.Context) (struct{}, error) { return struct{}{}, ready(ctx) })
	metrics := promhttp.HandlerFor(n.metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
	ok := func(w http.ResponseWriter, _ *http.Request) error {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = io.WriteString(w, "ok")
		return nil
	}
	return []httpio.Route{
		{Method: http.MethodGet, Path: "/healthz", Fail: native.Fail, Serve: ok},
		{Method: http.MethodGet, Path: "/readyz", Fail: native.Fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
			ctx, cancel := context.WithTimeout(r.Context(), 3*time.Second)
			defer cancel()
			if _, err := readiness.Get(ctx); err != nil {
				return err
			}
			return ok(w, r)
		}},
		{Method: http.MethodGet, Path: "/metrics", Fail: native.Fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
			metrics.ServeHTTP(w, r)
			return nil
		}},
	}
}

func (n *Node) storesReady(ctx context.Context) error {
	if _, err := n.stores.Log.Head(ctx); err != nil {
		return err
	}
	if err := n.storesWritable(ctx); err != nil {
		return err
	}
	if _, err := n.catalog.Now(ctx); err != nil {
		return err
	}
	err := n.models.Ready(ctx)
	switch {
	case n.config.Role == Write && errors.Is(err, projections.ErrStuck):
		return nil // A writer admits requests exactly whatever the projector does, and must stay in service.
	case n.config.Role == Read && err == nil:
		return n.models.KeepingUp(ctx)
	}
	return err
}

// writable is a store that can tell whether it takes writes.
type writable interface {
	Writable(context.Context) error
}

// storesWritable looks at the stores that the node's role has to write to.
func (n *Node) storesWritable(ctx context.Context) error {
	log, _ := n.stores.Log.(writable)
	if log != nil && n.config.Role.includes(Write) {
		if err := log.Writable(ctx); err != nil {
			return fmt.Errorf("the log: %w", err)
		}
	}
	if n.config.Role == Read {
		return nil
	}
	if err := n.stores.Views.Writable(ctx); err != nil {
		return fmt.Errorf("the read models: %w", err)
	}
	return nil
}
