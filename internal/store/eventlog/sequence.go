package eventlog

import "context"

// Run is the arguments of one [Log.Append].
type Run struct {
	Stream   string
	Revision int64
	Records  []Record
}

// Sequencer is a [Log] that can make many appends in order with one sync to disk.
type Sequencer interface {
	AppendInOrder(ctx context.Context, runs []Run) error
}

// AppendInOrder makes appends so that they stand in the log in the order given, which concurrent ones
// need not. After an error any of them may have landed, and the same call is safe to repeat.
func AppendInOrder(ctx context.Context, log Log, runs []Run) error {
	if sequencer, ok := log.(Sequencer); ok {
		return sequencer.AppendInOrder(ctx, runs)
	}
	for _, run := range runs {
		if err := AppendSurely(ctx, log, run.Stream, run.Revision, run.Records); err != nil {
			return err
		}
	}
	return nil
}
