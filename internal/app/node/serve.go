package node

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"
)

// shutdownGrace is longer than a command can wait on a frozen store.
const shutdownGrace = 20 * time.Second

// Serve answers requests until ctx ends, then lets those in flight finish. The proxy's calls are cut, and
// booked, if they run past its time to drain.
func (n *Node) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           n.Handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       time.Minute,
		WriteTimeout:      2 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(n.config.Logger.Handler(), slog.LevelWarn),
	}
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(listener) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	n.config.Logger.InfoContext(ctx, "shutting down")
	// A front waits as long as its service does, for the same calls.
	drain := n.config.Metering.OrDefaults().Drain
	if n.proxy != nil {
		defer time.AfterFunc(drain, n.proxy.Cut).Stop()
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), drain+shutdownGrace)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		return errors.Join(err, server.Close())
	}
	return nil
}
