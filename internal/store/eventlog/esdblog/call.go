package esdblog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	grpcmetadata "google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const (
	// defaultPatience is how long the server may stay silent. It is shorter than a request's own
	// deadline, so that a frozen server is found out, and another looked for, before callers give up.
	defaultPatience = 4 * time.Second
	// maxAttempts is enough for a dead connection, then a redirect to the leader, then the call itself.
	maxAttempts = 4
	// A connection carries 100 calls at once. Writes and reads each have a share, so that neither can shut
	// the other out, and the rest is for subscriptions.
	maxWrites, maxReads = 60, 32
)

var (
	errSilent  = errors.New("the server has stopped answering")
	errRetired = errors.New("the connection has been given up")
)

// lane bounds the calls of one kind that are in flight.
type lane chan struct{}

// call is one try at some work on the server.
type call struct {
	*client
	ctx context.Context
	// watchdog ends ctx unless it is reset.
	watchdog *time.Timer
	patience time.Duration
}

// heard notes that the server is alive, so that a long read is not taken for a frozen one.
func (c call) heard() { c.watchdog.Reset(c.patience) }

// do runs work, which must be safe to repeat, on the leader. If ctx ends or the server falls silent, it
// returns at once, although work may still be running.
// Waiting for a place in the lane, if there is one, does not count as silence.
func do[T any](ctx context.Context, l *Log, places lane, work func(call) (T, error)) (value T, err error) {
	if places != nil {
		select {
		case places <- struct{}{}:
			defer func() { <-places }()
		case <-ctx.Done():
			return value, context.Cause(ctx)
		}
	}
	// The client means to send this header, and does not. Without it a follower answers from the past.
	ctx, cancel := context.WithCancelCause(grpcmetadata.AppendToOutgoingContext(ctx, "requires-leader", "true"))
	defer cancel(nil)
	watchdog := time.AfterFunc(l.patience, func() { cancel(errSilent) })
	defer watchdog.Stop()
	for attempt := 1; ; attempt++ {
		client, err := l.connection.acquire(ctx)
		if err != nil {
			return value, err
		}
		value, err = run(call{client, ctx, watchdog, l.patience}, func(c call) (T, error) { return onVetted(l, c, work) })
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		// The client does not look for another node when a read cannot be opened, a call hangs, or its node is cut off.
		if errors.Is(err, errSilent) || astray(err) {
			l.connection.replace(client)
		}
		if attempt == maxAttempts || ctx.Err() != nil || !passing(err) {
			return value, err
		}
	}
}

// onVetted looks again after the work, since another call may have sent the client elsewhere meanwhile.
func onVetted[T any](l *Log, c call, work func(call) (T, error)) (value T, err error) {
	if err = l.vet(c); err == nil {
		if value, err = work(c); err == nil {
			err = l.vet(c)
		}
	}
	if is(err, esdb.ErrorCodeNotLeader) || status.Code(err) == codes.Unavailable {
		c.server.Add(1)
	}
	return value, err
}

// run keeps work on a goroutine of its own, since the client ignores ctx while it connects, and
// panics at a reply that it does not expect.
func run[T any](c call, work func(call) (T, error)) (value T, err error) {
	type outcome struct {
		value T
		err   error
	}
	ended := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if fault := recover(); fault != nil {
				o.err = fmt.Errorf("the client could not read the server's reply: %v", fault)
			}
			c.users.Done()
			ended <- o
		}()
		o.value, o.err = work(c)
	}()
	select {
	case o := <-ended:
		return o.value, o.err
	case <-c.ctx.Done():
		return value, c.ctx.Err()
	}
}

// astray reports whether an error calls for another node.
func astray(err error) bool {
	if failure, ok := status.FromError(err); ok && failure.Code() == codes.Unknown {
		return strings.Contains(failure.Message(), "No leader info") // The server has no code for it.
	}
	return status.Code(err) == codes.Unavailable || errors.Is(err, errBehind)
}

// passing reports whether an error may be gone at the next try.
func passing(err error) bool {
	switch status.Code(err) {
	case codes.Aborted, codes.Canceled: // The last is a connection closed for the leader's.
		return true
	default:
		return astray(err) || is(err, esdb.ErrorCodeNotLeader) || errors.Is(err, io.EOF) || errors.Is(err, errRetired)
	}
}

// is stands in for the client's FromError, which does not unwrap.
func is(err error, code esdb.ErrorCode) bool {
	failure, ok := errors.AsType[*esdb.Error](err)
	return ok && failure.Code() == code
}
