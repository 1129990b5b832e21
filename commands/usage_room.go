package commands

import (
	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/store/history"
)

const (
	// largeEventBytes is more than a record takes that comes with no passes and no warnings, and
	// hugeEventBytes than any usage event at all.
	largeEventBytes = 16 << 10
	hugeEventBytes  = 256 << 10
	// crossingsBytes is more than a record's crossings take, of its key's cost, its account's and the funds.
	crossingsBytes = 3 * domain.MaxAlerts * (2 << 10)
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
