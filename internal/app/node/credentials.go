package node

import (
	"context"
	"time"
)

// destroyCredentials destroys the providers' credentials that were replaced or deleted just before a
// crash, on any node. After the first pass, a pass costs one read.
func (n *Node) destroyCredentials(ctx context.Context) {
	for gone := 0; ; {
		var err error
		if gone, err = n.ledger.DestroyRetiredCredentials(ctx, gone); err != nil && ctx.Err() == nil {
			n.config.Logger.WarnContext(ctx, "could not make sure that every retired credential is destroyed, and will try again", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(erasuresEvery):
		}
	}
}
