package esdblog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"golang.org/x/sync/singleflight"
)

// oldestServer keeps out releases that give no positions in a read of one stream.
const oldestServer = 23

var errClosed = errors.New("the log is closed")

// connection keeps a working client, and replaces one that has lost its server.
type connection struct {
	config  esdb.Configuration
	dialing singleflight.Group

	mu      sync.Mutex
	current *client
	closed  bool
}

// client counts its users, since closing it under one makes that one panic.
type client struct {
	*esdb.Client
	users sync.WaitGroup
	// server counts the nodes that the client has been with, and vetted is the last found not to be behind.
	server, vetted atomic.Int64
	// inService ends when the client is retired.
	inService context.Context
	retire    context.CancelFunc
}

// acquire returns a client, on whose users the caller must call Done.
func (c *connection) acquire(ctx context.Context) (*client, error) {
	for {
		c.mu.Lock()
		current, closed := c.current, c.closed
		if current != nil && !closed {
			current.users.Add(1)
		}
		c.mu.Unlock()
		switch {
		case closed:
			return nil, errClosed
		case current != nil:
			return current, nil
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case dialed := <-c.dialing.DoChan("", func() (any, error) { return nil, c.dial() }):
			if dialed.Err != nil {
				return nil, dialed.Err
			}
		}
	}
}

// dial makes a client once the server is there.
//
// A client that gives up looking for its server closes for good, and leaves all its callers but one
// blocked for ever. So the one that is shared never gives up, and during an outage callers are kept
// out of it: they wait on a scout, which has a single user and tries once.
func (c *connection) dial() error {
	once := c.config
	once.MaxDiscoverAttempts = 1
	scout, err := esdb.NewClient(&once)
	if err != nil {
		return err
	}
	version, err := scout.GetServerVersion()
	if err := errors.Join(err, scout.Close()); err != nil {
		return err
	} else if version.Major < oldestServer {
		return fmt.Errorf("the server must be of version %d or later", oldestServer)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed || c.current != nil {
		return nil
	}
	persistent := c.config
	persistent.MaxDiscoverAttempts = math.MaxInt
	shared, err := esdb.NewClient(&persistent)
	if err != nil {
		return err
	}
	c.current = &client{Client: shared}
	c.current.server.Store(1)
	c.current.inService, c.current.retire = context.WithCancel(context.Background())
	return nil
}

// replace retires a client, unless that has been done. It is closed when its last user has left.
func (c *connection) replace(old *client) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old == nil || c.current != old {
		return
	}
	c.current = nil
	old.retire()
	go func() {
		old.users.Wait()
		_ = old.Close() // It never fails.
	}()
}

func (c *connection) close() {
	c.mu.Lock()
	last := c.current
	c.closed = true
	c.mu.Unlock()
	c.replace(last)
}
