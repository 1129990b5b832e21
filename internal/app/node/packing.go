package node

import (
	"context"
	"time"

	"keyledger/internal/store/eventlog"
)

const packEvery = time.Hour

// packOldEvents packs the log as the node starts, and now and then after that.
func (n *Node) packOldEvents(ctx context.Context) {
	packer, packs := n.stores.Log.(eventlog.Packer)
	for packs && n.config.PackAfter > 0 {
		packed, err := packer.Pack(ctx, eventlog.Packing{Now: n.config.Clock(), OlderThan: n.config.PackAfter, Unattended: true})
		if packed.Events > 0 {
			n.config.Logger.InfoContext(ctx, "packed old events", "events", packed.Events, "bytes", packed.Bytes)
		}
		if err != nil && ctx.Err() == nil {
			n.config.Logger.WarnContext(ctx, "could not pack old events, and will try again", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(packEvery):
		}
	}
}
