package node

import (
	"context"
	"errors"
	"time"
)

const dueEvery = 5 * time.Second

// settleDue is the one job for what falls due in accounts that nobody is using.
func (n *Node) settleDue(ctx context.Context) {
	for failing := false; ; {
		err := errors.Join(n.proxy.ReleaseUnsent(ctx), n.ledger.SettleDue(ctx, n.models))
		if err != nil && !failing && ctx.Err() == nil {
			n.config.Logger.WarnContext(ctx, "could not settle all that has fallen due, and will keep trying", "error", err)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-time.After(dueEvery):
		}
	}
}
