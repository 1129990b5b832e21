package esdbserver

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	// commitTime stands for the sync and the replication. Until they are done, a write counts against
	// other writes, and no reader can see it.
	commitTime = time.Millisecond
	// commitTimeout is the server's default.
	commitTimeout = 2 * time.Second
)

var errTimedOut = status.Error(codes.Aborted, "Operation timed out")

// HoldCommits keeps every write from committing until release is called.
func (c *Cluster) HoldCommits() (release func()) {
	c.replicating.Lock()
	return sync.OnceFunc(c.replicating.Unlock)
}

// Writes returns how many appends and tombstones have been considered, whatever came of them.
func (c *Cluster) Writes() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.writes
}

// write has change consider the log as the node's writer knows it, which is all before horizon. If change
// reports that it has written, write waits for the commit. In exile it must only say whether it would.
func (n *Node) write(ctx context.Context, change func(horizon uint64, exiled bool) (written bool)) error {
	c := n.cluster
	c.mu.Lock()
	c.writes++
	exile, horizon := n.exile, c.end
	if exile != nil {
		horizon = exile.horizon
	}
	written := change(horizon, exile != nil)
	end := c.end
	c.mu.Unlock()
	if !written {
		return nil
	}
	var committed, abandoned chan struct{}
	if exile != nil {
		abandoned = exile.over
	} else {
		committed = make(chan struct{})
		time.AfterFunc(commitTime, func() {
			c.replicating.RLock()
			defer c.replicating.RUnlock()
			c.mu.Lock()
			defer c.mu.Unlock()
			c.commit(end)
			close(committed)
		})
	}
	select {
	case <-committed:
		return nil
	case <-abandoned:
	case <-time.After(commitTimeout):
	case <-ctx.Done():
	}
	return errTimedOut
}
