package seal

import (
	"context"

	"keyledger/internal/store/eventlog"
)

// RestoredUpTo returns the position up to which a log was filled from a backup, or zero if it was not. A
// restore begins and ends in the keyring, which is outside the history, so the history shows no sign of it.
func RestoredUpTo(ctx context.Context, log eventlog.Log) (eventlog.Position, error) {
	ring, err := readKeyring(ctx, log)
	switch {
	case err != nil || len(ring) == 0 || ring[0].Type != restoringType:
		return 0, err
	case len(ring) == 1:
		return 0, ErrRestoring
	}
	return ring[1].Position, nil
}
