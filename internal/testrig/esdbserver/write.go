package esdbserver

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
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
	reply, err := n.append(call.Context(), header.GetOptions(), proposals)
	switch {
	case err != nil:
		return err
	case n.cluster.strikes(LostReply):
		return errLost
	case n.cluster.strikes(TimedOut):
		return errTimedOut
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

func (n *Node) append(ctx context.Context, options *streams.AppendReq_Options, proposals []*proposal) (reply *streams.AppendResp, refusal error) {
	var revision uint64
	switch expected := options.GetExpectedStreamRevision().(type) {
	case *streams.AppendReq_Options_NoStream:
	case *streams.AppendReq_Options_Revision:
		revision = expected.Revision + 1
	default:
		return nil, status.Error(codes.Unimplemented, "every append must say what it expects")
	}
	c, stream, length := n.cluster, string(options.GetStreamIdentifier().GetStreamName()), revision+uint64(len(proposals))
	err := n.write(ctx, func(horizon uint64, exiled bool) bool {
		switch have, deleted := c.stream(stream, horizon); {
		case deleted:
			refusal = refuseDeleted(ctx, stream)
		case revision == uint64(len(have)):
			if !exiled {
				reply = appended(length, c.append(stream, proposals))
			}
			return true
		case isRepeat(have, revision, proposals):
			at := have[length-1].GetCommitPosition()
			reply = appended(length, at)
			return at >= c.committed
		default:
			reply = wrongRevision(len(have))
		}
		return false
	})
	return reply, cmp.Or(err, refusal)
}

func appended(length, at uint64) *streams.AppendResp {
	success := &streams.AppendResp_Success{
		CurrentRevisionOption: &streams.AppendResp_Success_CurrentRevision{CurrentRevision: length - 1},
		PositionOption:        &streams.AppendResp_Success_Position{Position: &streams.AppendResp_Position{CommitPosition: at, PreparePosition: at}},
	}
	if length == 0 {
		success.CurrentRevisionOption = &streams.AppendResp_Success_NoStream{NoStream: &shared.Empty{}}
	}
	return &streams.AppendResp{Result: &streams.AppendResp_Success_{Success: success}}
}

func wrongRevision(length int) *streams.AppendResp {
	wrong := &streams.AppendResp_WrongExpectedVersion{
		CurrentRevisionOption: &streams.AppendResp_WrongExpectedVersion_CurrentNoStream{CurrentNoStream: &shared.Empty{}},
	}
	if length > 0 {
		wrong.CurrentRevisionOption = &streams.AppendResp_WrongExpectedVersion_CurrentRevision{CurrentRevision: uint64(length - 1)}
	}
	return &streams.AppendResp{Result: &streams.AppendResp_WrongExpectedVersion_{WrongExpectedVersion: wrong}}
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
	var at uint64
	var refusal error
	err := n.write(ctx, func(horizon uint64, exiled bool) bool {
		switch have, deleted := c.stream(stream, horizon); {
		case deleted:
			refusal = refuseDeleted(ctx, stream)
		case expected.Revision+1 != uint64(len(have)):
			refusal = refuse(ctx, codes.FailedPrecondition, "wrong-expected-version", "stream-name", stream)
		case !exiled:
			at = c.tombstone(stream).GetCommitPosition()
		}
		return refusal == nil
	})
	if err := cmp.Or(err, refusal); err != nil {
		return nil, err
	} else if c.strikes(LostReply) {
		return nil, errLost
	}
	return &streams.TombstoneResp{PositionOption: &streams.TombstoneResp_Position_{
		Position: &streams.TombstoneResp_Position{CommitPosition: at, PreparePosition: at},
	}}, nil
}
