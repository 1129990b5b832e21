package esdbserver

import (
	"context"
	"errors"
	"io"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const maxAppendBytes = 1 << 20

var errLost = status.Error(codes.Unavailable, "the reply was lost")

// Append implements the protocol, for a caller that expects a revision or no stream.
func (n *Node) Append(call streams.Streams_AppendServer) error {
	header, err := call.Recv()
	if err != nil {
		return err
	}
	if _, err := n.admit(call.Context()); err != nil {
		return err
	}
	if n.cluster.strikes(HangUp) {
		return status.Error(codes.Unavailable, "hung up")
	}
	proposals, err := receive(call)
	if err != nil {
		return err
	}
	reply, err := n.cluster.write(call.Context(), header.GetOptions(), proposals)
	switch {
	case err != nil:
		return err
	case n.cluster.strikes(LostReply):
		return errLost
	case n.cluster.strikes(TimedOut):
		return status.Error(codes.Aborted, "the operation timed out")
	}
	return call.SendAndClose(reply)
}

func receive(call streams.Streams_AppendServer) (proposals []*proposal, err error) {
	for size := 0; size <= maxAppendBytes; {
		request, err := call.Recv()
		if errors.Is(err, io.EOF) {
			return proposals, nil
		} else if err != nil {
			return nil, err
		}
		p := request.GetProposedMessage()
		proposals, size = append(proposals, p), size+len(p.GetData())+len(p.GetCustomMetadata())+2*len(p.GetMetadata()["type"])
	}
	return nil, refuse(call.Context(), codes.InvalidArgument, "maximum-append-size-exceeded")
}

func (c *Cluster) write(ctx context.Context, options *streams.AppendReq_Options, proposals []*proposal) (*streams.AppendResp, error) {
	var revision uint64
	switch expected := options.GetExpectedStreamRevision().(type) {
	case *streams.AppendReq_Options_NoStream:
	case *streams.AppendReq_Options_Revision:
		revision = expected.Revision + 1
	default:
		return nil, status.Error(codes.Unimplemented, "every append must say what it expects")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch stream := string(options.GetStreamIdentifier().GetStreamName()); {
	case c.deleted[stream]:
		return nil, refuseDeleted(ctx, stream)
	case !c.append(stream, revision, proposals):
		return &streams.AppendResp{Result: &streams.AppendResp_WrongExpectedVersion_{WrongExpectedVersion: &streams.AppendResp_WrongExpectedVersion{}}}, nil
	}
	return &streams.AppendResp{Result: &streams.AppendResp_Success_{Success: &streams.AppendResp_Success{
		CurrentRevisionOption: &streams.AppendResp_Success_CurrentRevision{CurrentRevision: revision + uint64(len(proposals)) - 1},
	}}}, nil
}

// Tombstone implements the protocol, for a caller that expects a revision.
func (n *Node) Tombstone(ctx context.Context, request *streams.TombstoneReq) (*streams.TombstoneResp, error) {
	if _, err := n.admit(ctx); err != nil {
		return nil, err
	}
	expected, ok := request.GetOptions().GetExpectedStreamRevision().(*streams.TombstoneReq_Options_Revision)
	if !ok {
		return nil, status.Error(codes.Unimplemented, "every tombstone must expect a revision")
	}
	c, stream := n.cluster, string(request.GetOptions().GetStreamIdentifier().GetStreamName())
	if c.strikes(Overtaken) {
		c.Put(stream, "Overtook", "{}")
	}
	lost := c.strikes(LostReply)
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.deleted[stream]:
		return nil, refuseDeleted(ctx, stream)
	case expected.Revision+1 != uint64(len(c.streams[stream])):
		return nil, refuse(ctx, codes.FailedPrecondition, "wrong-expected-version", "stream-name", stream)
	}
	at := c.tombstone(stream).GetCommitPosition()
	if lost {
		return nil, errLost
	}
	return &streams.TombstoneResp{PositionOption: &streams.TombstoneResp_Position_{
		Position: &streams.TombstoneResp_Position{CommitPosition: at, PreparePosition: at},
	}}, nil
}
