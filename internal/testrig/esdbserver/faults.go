package esdbserver

import (
	"context"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// Fault is something that goes wrong once, in the next call that it can.
type Fault int

const (
	// LostReply makes an append or a tombstone, and answers Unavailable.
	LostReply Fault = iota
	// TimedOut makes an append, and answers Aborted, as when its replicas are slow.
	TimedOut
	// HangUp ends an append before it has read the events.
	HangUp
	// Overtaken adds an event to a stream just before its tombstone is considered.
	Overtaken
	// BrokenRead ends a read with Unavailable after its first event.
	BrokenRead
	// StrangeMessage starts a read with a message that the client does not know.
	StrangeMessage
)

// Inject queues faults.
func (c *Cluster) Inject(faults ...Fault) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.faults = append(c.faults, faults...)
}

// Pending returns the faults that have not struck yet.
func (c *Cluster) Pending() []Fault {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.faults)
}

func (c *Cluster) strikes(fault Fault) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.Index(c.faults, fault)
	if i >= 0 {
		c.faults = slices.Delete(c.faults, i, i+1)
	}
	return i >= 0
}

// DropSubscriptions ends those that are running.
func (c *Cluster) DropSubscriptions() {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.dropped)
	c.dropped = make(chan struct{})
}

// Scavenge takes the events of tombstoned streams out of $all.
func (c *Cluster) Scavenge() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.scavenge()
}

// Put appends an event as another program would.
func (c *Cluster) Put(stream, eventType, data string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(stream, madeUp(eventType, data))
	c.commit(c.end)
}

// SetVersion changes the release that the nodes claim to be.
func (c *Cluster) SetVersion(version string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.version = version
}

// Reads returns how many there have been.
func (c *Cluster) Reads() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.reads
}

func refuse(ctx context.Context, code codes.Code, exception string, details ...string) error {
	_ = grpc.SetTrailer(ctx, metadata.Pairs(append(details, "exception", exception)...)) // It fails only when the caller has gone.
	return status.Error(code, exception)
}

func refuseDeleted(ctx context.Context, stream string) error {
	return refuse(ctx, codes.FailedPrecondition, "stream-deleted", "stream-name", stream)
}
