package audit

import (
	"context"
	"errors"

	"keyledger/internal/store/eventlog"
)

// checkPacking reports whether the log's packed events can be read, so that a replay can go on.
func (r *replay) checkPacking(ctx context.Context, log eventlog.Log) (sound bool, err error) {
	if packer, packs := log.(eventlog.Packer); packs {
		err = packer.CheckPacking(ctx)
	}
	if errors.Is(err, eventlog.ErrDamaged) {
		r.report.add(Finding{Table: "log_blocks", Problem: err.Error()})
		return false, nil
	}
	return err == nil, err
}
