package sqllog

import (
	"cmp"
	"context"

	"keyledger/internal/eventlog"
)

// AppendInOrder implements [eventlog.Sequencer].
func (l *Log) AppendInOrder(ctx context.Context, runs []eventlog.Run) (err error) {
	group := make([]*pending, len(runs))
	for i, run := range runs {
		if eventlog.Size(run.Records) > eventlog.MaxAppendBytes {
			return eventlog.ErrTooLarge
		}
		group[i] = &pending{stream: run.Stream, revision: run.Revision, records: run.Records, done: make(chan error, 1)}
	}
	l.commit(ctx, group)
	for _, p := range group {
		err = cmp.Or(err, <-p.done)
	}
	return err
}
