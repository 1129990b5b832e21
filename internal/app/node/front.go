package node

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"keyledger/internal/web/front"
	"keyledger/internal/web/httpio"
	"keyledger/readapi"
	"keyledger/writeapi"
)

// openFront routes by the two sides' own tables, so a new route needs no change here.
func (n *Node) openFront(context.Context) ([]httpio.Route, error) {
	c := n.config
	write, err := front.NewBackend(c.WriteURL, c.Proxies, c.Logger)
	if err != nil {
		return nil, fmt.Errorf("--write-url %w", err)
	}
	read, err := front.NewBackend(c.ReadURL, c.Proxies, c.Logger)
	if err != nil {
		return nil, fmt.Errorf("--read-url %w", err)
	}
	return slices.Concat(
		write.Takes(writeapi.Routes(writeapi.Config{})),
		read.Takes(readRoutes(readapi.Config{})),
		n.healthRoutes(func(ctx context.Context) error { return errors.Join(write.Ready(ctx), read.Ready(ctx)) }),
	), nil
}
