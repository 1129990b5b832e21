// Package audit replays a history, from a log or an export, and says where it cannot be true. It also
// writes exports and checkpoints. Its memory grows with the accounts, not with the events.
package audit

import (
	"context"
	"errors"
	"io"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/projections"
)

// Options add to the checks of a log. The zero value checks its chains and its rules.
type Options struct {
	// Checkpoint is an earlier state of the history, which must still be there.
	Checkpoint *Checkpoint
	// Models are compared with the replay, at their own position.
	Models *projections.Models
	// Progress is told how far the replay has come.
	Progress func(eventlog.Position)
}

// Check replays a log and returns what is wrong with its history, or nil. It needs no key.
func Check(ctx context.Context, log eventlog.Log) error {
	report, err := Verify(ctx, log, Options{})
	if err != nil {
		return err
	}
	return report.Err()
}

// Verify replays a log, which may be in use. An error means that the audit could not be finished; what
// is wrong with the ledger is in the report.
func Verify(ctx context.Context, log eventlog.Log, options Options) (*Report, error) {
	r := newReplay(options.Checkpoint, options.Progress)
	defer r.close()
	if sound, err := r.checkPacking(ctx, log); err != nil {
		return nil, err
	} else if !sound {
		return r.report, nil
	}
	if options.Models != nil {
		if err := r.compare(ctx, options.Models); err != nil {
			return nil, err
		}
	}
	compared := r.report.Events
	head, err := log.Head(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.follow(ctx, history.Between(ctx, log, r.position, head)); err != nil {
		return nil, err
	}
	if models := r.report.ReadModels; models != nil {
		models.EventsBehind = r.report.Events - compared
	}
	return r.finish()
}

// VerifyExport replays an export, against a checkpoint unless that is nil.
func VerifyExport(ctx context.Context, export io.Reader, checkpoint *Checkpoint) (*Report, error) {
	return VerifyStatement(ctx, export, checkpoint, nil)
}

// VerifyStatement is [VerifyExport], and also works out every figure of a statement again, unless that is nil.
func VerifyStatement(ctx context.Context, export io.Reader, checkpoint *Checkpoint, statement *Statement) (*Report, error) {
	r := newReplay(checkpoint, nil)
	defer r.close()
	if statement != nil {
		r.statement = &statementCheck{claimed: statement, figures: sheet{}}
	}
	err := r.follow(ctx, ReadExport(export))
	if bad, ok := errors.AsType[*lineError](err); ok {
		// All that follows is unread, so nothing can be said of how the streams end.
		r.report.add(Finding{Line: bad.line, Problem: bad.problem})
		r.sumUp()
		return r.report, nil
	} else if err != nil {
		return nil, err
	}
	return r.finish()
}
