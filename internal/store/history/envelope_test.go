package history

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

// Auditors hash these bytes and packing compresses them, so their spelling is part of the stored format.
func TestAnEnvelopeIsStoredInOneSpellingAndReadBack(t *testing.T) {
	event := &account.HoldReleased{HoldID: "h"}
	at := domain.Moment{Time: time.UnixMicro(1e15 + 10), Day: "2001-09-09"}
	records, err := new(Tip).Encode(nil, "account-a", Cause{at, `<é"`, Idempotency{Key: "k"}}, []domain.Event{event})
	require.NoError(t, err)
	require.Equal(t, fmt.Sprintf(`{"id":"%s","stream":"account-a","revision":0,"type":"HoldReleased","version":%d,`+
		`"at":"2001-09-09T01:46:40.00001Z","day":"2001-09-09","actor":"<é\"","idempotency":{"key":"k"},"end":true,`+
		`"data":{"holdId":"h"}}`, records[0].ID, VersionOf(event)), string(records[0].Data))

	read, err := Decode(&eventlog.Stored{Record: records[0], Stream: "account-a"})
	require.NoError(t, err)
	require.Equal(t, event, read.Data)
}
