package history

import (
	"bytes"
	"time"

	"keyledger/internal/store/eventlog"
)

// DateOf returns when an event happened, without decoding it. It is the zero time for a record with no date.
func DateOf(stored *eventlog.Stored) time.Time {
	_, rest, _ := bytes.Cut(stored.Data, []byte(`,"at":"`))
	text, _, _ := bytes.Cut(rest, []byte(`"`))
	at, _ := time.Parse(time.RFC3339Nano, string(text))
	return at
}
