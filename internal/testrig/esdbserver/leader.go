package esdbserver

import (
	"context"
	"slices"
	"strconv"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// handover stands for the seconds that a real leader takes to learn that it has been deposed.
const handover = 50 * time.Millisecond

// What a node answers when it knows of no leader. Which it is depends on the state that the node is in.
var (
	ErrNotReady     = status.Error(codes.Unavailable, "Server Is Not Ready")
	ErrNoLeaderInfo = status.Error(codes.Unknown, "No leader info available in response")
)

// exile is the time in which a deposed leader still takes itself for the leader. It serves reads from the
// log as it last knew it, and takes writes that can never commit.
type exile struct {
	horizon uint64
	over    chan struct{}
}

// Elect makes a node the leader, and returns at once. The last one hears of it a moment later, and the
// channel is then closed.
func (c *Cluster) Elect(leader *Node) <-chan struct{} {
	stepDown, settled := c.Depose(leader), make(chan struct{})
	time.AfterFunc(handover, func() {
		stepDown()
		close(settled)
	})
	return settled
}

// Depose makes a node the leader. The last one does not hear of it until stepDown is called.
func (c *Cluster) Depose(leader *Node) (stepDown func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	old, e := c.leader, &exile{c.committed, make(chan struct{})}
	old.exile = e
	c.leader, leader.exile = leader, nil
	c.wake()
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		close(e.over)
		if old.exile == e {
			old.exile = nil
		}
		c.wake()
	}
}

// Isolate has a node lose sight of every leader, and answer each call with refusal. Nil ends that.
func (n *Node) Isolate(refusal error) {
	n.cluster.mu.Lock()
	defer n.cluster.mu.Unlock()
	n.refusal = refusal
}

// horizon is the offset before which the node's readers see the log. The caller holds the lock.
func (n *Node) horizon() uint64 {
	if n.exile != nil {
		return n.exile.horizon
	}
	return n.cluster.committed
}

// knownLeader is whom the node takes for the leader. The caller holds the lock.
func (n *Node) knownLeader() *Node {
	if n.exile != nil {
		return n
	}
	return n.cluster.leader
}

// admit refuses a call that requires the leader, if the node knows that it is not. A follower serves any
// other call, and is as far behind as it can be: its reads find nothing.
func (n *Node) admit(ctx context.Context) (follower bool, err error) {
	n.cluster.mu.Lock()
	leader, refusal := n.knownLeader(), n.refusal
	n.cluster.mu.Unlock()
	if refusal != nil || leader == n || !slices.Contains(metadata.ValueFromIncomingContext(ctx, "requires-leader"), "true") {
		return leader != n, refusal
	}
	return true, refuse(ctx, codes.NotFound, "not-leader", "leader-endpoint-host", "127.0.0.1", "leader-endpoint-port", strconv.Itoa(leader.port()))
}
