package logtest

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/store/eventlog"
)

// Everything packs events of any date.
var Everything = eventlog.Packing{Now: time.Date(9000, 1, 1, 0, 0, 0, 0, time.UTC)}

// PackDuring packs a log over and over while work runs, and at least once. It returns how many events it packed.
func PackDuring(t testing.TB, log eventlog.Log, work func()) int64 {
	var events int64
	working, done := context.WithCancel(t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		for again := true; again; {
			packed, err := log.(eventlog.Packer).Pack(t.Context(), Everything)
			events += packed.Events
			select {
			case <-working.Done():
				again = false
			case <-time.After(5 * time.Millisecond):
			}
			again = assert.NoError(t, err) && again
		}
	}()
	func() {
		// A test that fails in work must still wait for the packer.
		defer func() { done(); <-ended }()
		work()
	}()
	return events
}
