package history

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

func TestEachEventIsWrittenAtOneVersionAndAHigherOneIsRefused(t *testing.T) {
	for _, name := range EventTypes() {
		event, stream := NewEvent(name), "settings"
		if _, ofAccount := event.(account.Event); ofAccount {
			stream = AccountStream(domain.NewAccountID(domain.Entropy{1}))
		}
		records, err := new(Tip).Encode(nil, stream, Cause{At: domain.Calendar{}.At(time.Unix(0, 0))}, []domain.Event{event})
		require.NoError(t, err, name)
		current := fmt.Appendf(nil, `"version":%d,`, VersionOf(event))
		require.Contains(t, string(records[0].Data), string(current), name)

		for version := 1; version <= VersionOf(event)+1; version++ {
			stored := eventlog.Stored{Record: records[0], Stream: stream}
			stored.Data = bytes.Replace(stored.Data, current, fmt.Appendf(nil, `"version":%d,`, version), 1)
			if _, err := Decode(&stored); version > VersionOf(event) {
				require.ErrorIs(t, err, ErrNewerEvent, name)
			} else {
				require.NoError(t, err, name)
			}
		}
	}
}
