package esdbserver

import (
	"context"
	"errors"
	"slices"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

var errNoStream = errors.New("there is no such stream")

// Read implements the protocol, with no filters and no subscriptions to one stream.
func (n *Node) Read(request *streams.ReadReq, call streams.Streams_ReadServer) error {
	c, options := n.cluster, request.GetOptions()
	follower, err := n.admit(call.Context())
	switch {
	case err != nil:
		return err
	case options.GetFilter() != nil || (options.GetSubscription() != nil && options.GetAll() == nil):
		return status.Error(codes.Unimplemented, "only $all can be subscribed to, and with no filter")
	case options.GetSubscription() != nil:
		return n.subscribe(options.GetAll(), call)
	case follower:
		return nil
	case c.strikes(StrangeMessage):
		return call.Send(&streams.ReadResp{Content: &streams.ReadResp_FirstStreamPosition{}})
	}
	events, err := n.read(call.Context(), options)
	switch {
	case errors.Is(err, errNoStream):
		return call.Send(&streams.ReadResp{Content: &streams.ReadResp_StreamNotFound_{
			StreamNotFound: &streams.ReadResp_StreamNotFound{StreamIdentifier: options.GetStream().GetStreamIdentifier()},
		}})
	case err != nil:
		return err
	case len(events) > 1 && c.strikes(BrokenRead):
		_ = send(call, events[:1])
		return status.Error(codes.Unavailable, "the read broke off")
	}
	return send(call, events)
}

func (n *Node) read(ctx context.Context, options *streams.ReadReq_Options) (events []*event, err error) {
	c := n.cluster
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reads++
	backwards := options.GetReadDirection() == streams.ReadReq_Options_Backwards
	// cut is the first event of a read forwards, and the one past the first of a read backwards.
	var cut int
	if from := options.GetStream(); from != nil {
		stream := string(from.GetStreamIdentifier().GetStreamName())
		var deleted bool
		if events, deleted = c.stream(stream, n.horizon()); deleted {
			return nil, refuseDeleted(ctx, stream)
		} else if len(events) == 0 {
			return nil, errNoStream
		}
		if cut = int(min(from.GetRevision(), uint64(len(events)))); from.GetEnd() != nil {
			cut = len(events)
		} else if backwards {
			cut = min(cut+1, len(events))
		}
	} else {
		offset, err := c.seek(options.GetAll())
		if err != nil {
			return nil, err
		}
		events = before(c.all, n.horizon())
		cut = len(before(events, offset))
	}
	count := int(min(options.GetCount(), uint64(len(events))))
	if !backwards {
		return events[cut:min(cut+count, len(events))], nil
	}
	events = slices.Clone(events[max(cut-count, 0):cut])
	slices.Reverse(events)
	return events, nil
}

// seek refuses an offset in the middle of a record, where a server would find only garbage.
func (c *Cluster) seek(from *streams.ReadReq_Options_AllOptions) (uint64, error) {
	switch offset := from.GetPosition().GetCommitPosition(); {
	case from.GetEnd() != nil:
		return c.end, nil
	case offset < c.end && !c.offsets[offset]:
		return 0, status.Error(codes.Unknown, "no record starts at that position")
	default:
		return offset, nil
	}
}

func (n *Node) subscribe(from *streams.ReadReq_Options_AllOptions, call streams.Streams_ReadServer) error {
	c := n.cluster
	c.mu.Lock()
	next, err := c.seek(from)
	dropped := c.dropped
	c.mu.Unlock()
	if err != nil {
		return err
	}
	if from.GetPosition() != nil { // Unlike a read, a subscription starts after its position.
		next++
	}
	err = call.Send(&streams.ReadResp{Content: &streams.ReadResp_Confirmation{Confirmation: &streams.ReadResp_SubscriptionConfirmation{}}})
	for caughtUp := false; err == nil; caughtUp = true {
		c.mu.Lock()
		visible := before(c.all, n.horizon())
		events, grown := visible[len(before(visible, next)):], c.grown
		next = max(next, n.horizon())
		c.mu.Unlock()
		if err = send(call, events); err == nil && !caughtUp {
			err = call.Send(&streams.ReadResp{Content: &streams.ReadResp_CaughtUp_{CaughtUp: &streams.ReadResp_CaughtUp{}}})
		}
		select {
		case <-grown:
		case <-dropped:
			return status.Error(codes.Aborted, "the subscription was dropped")
		case <-call.Context().Done():
			return call.Context().Err()
		}
	}
	return err
}

func send(call streams.Streams_ReadServer, events []*event) error {
	for _, e := range events {
		if err := call.Send(&streams.ReadResp{Content: &streams.ReadResp_Event{Event: &streams.ReadResp_ReadEvent{
			Event: e, Position: &streams.ReadResp_ReadEvent_CommitPosition{CommitPosition: e.GetCommitPosition()},
		}}}); err != nil {
			return err
		}
	}
	return nil
}
