package sqllog

import (
	"context"
	"fmt"

	"keyledger/internal/store/eventlog"
)

// AppendInOrder implements [eventlog.Sequencer].
func (l *Log) AppendInOrder(ctx context.Context, runs []eventlog.Run) error {
	group := make([]*pending, len(runs))
	for i, run := range runs {
		if eventlog.Size(run.Records) > eventlog.MaxAppendBytes {
			return eventlog.ErrTooLarge
		}
		group[i] = &pending{stream: run.Stream, revision: run.Revision, records: run.Records}
	}
	// These statements run on PostgreSQL too, whose own function takes only one append for each stream.
	refused, err := l.writePortably(ctx, group, &tips{})
	if err != nil {
		return fmt.Errorf("append to the log: %w", err)
	}
	l.announceCommit()
	for _, i := range refused {
		if err := l.checkRepeat(ctx, group[i]); err != nil {
			return err
		}
	}
	return nil
}
