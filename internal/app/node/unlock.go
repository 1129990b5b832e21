package node

import (
	"context"
	"fmt"
	"time"

	"keyledger/internal/store/catalog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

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
