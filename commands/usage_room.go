package commands

import (
	"keyledger/commands/internal/runner"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

const (
	// largeEventBytes is an upper bound on a record with no passes and no warnings, and hugeEventBytes on any usage event.
	largeEventBytes = 16 << 10
	hugeEventBytes  = 256 << 10
	// crossingsBytes is an upper bound on one record's crossings of its key's cost limit, its account's, and the funds.
	crossingsBytes = 3 * account.MaxAlerts * (2 << 10)
)

// room keeps the usage events of one job, and the thresholds that they cross, inside one append.
type room struct {
	turn *runner.Turn
	end  int
}

func roomFor(t *runner.Turn) room { return room{t, t.Size() + history.MaxCommandBytes} }

// fits reports whether one more record is sure to fit.
func (r room) fits(mayBeHuge bool) bool {
	left := r.end - r.turn.Size() - crossingsBytes
	return left >= hugeEventBytes || (!mayBeHuge && left >= largeEventBytes)
}
