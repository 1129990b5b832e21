package node

import (
	"context"
	"time"
)

const sweepIDsEvery = 10 * time.Minute

// sweepIDs deletes the providers' ids that can no longer be cited.
func (n *Node) sweepIDs(ctx context.Context) {
	for {
		if err := n.ids.Sweep(ctx); err != nil && ctx.Err() == nil {
			n.config.Logger.WarnContext(ctx, "could not delete the providers' expired ids, and will try again", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(sweepIDsEvery):
		}
	}
}
