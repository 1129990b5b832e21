package eventlog

import (
	"context"
	"errors"
	"time"
)

// ErrDamaged means that what a log has stored is not as it wrote it.
var ErrDamaged = errors.New("the log's storage is damaged")

// Packer is a [Log] that can keep old events in less room. No call of the Log tells that it has.
type Packer interface {
	// Pack may run beside any other use of the log, and may be cut off at any point.
	Pack(ctx context.Context, packing Packing) (Packed, error)
	// CheckPacking returns [ErrDamaged] unless every packed event can be read, and is found by its stream
	// just as it is by its position. So whoever has audited ReadAll has audited Read too.
	CheckPacking(ctx context.Context) error
}

// Packing says what to pack.
type Packing struct {
	// Events are packed if they are dated OlderThan before Now, or earlier.
	Now       time.Time
	OlderThan time.Duration
	// Unattended packing goes slowly, and waits until it has enough events to pack them well.
	Unattended bool
	// Progress, if set, is told how far the packing has come.
	Progress func(Position)
}

// Packed is how many events were packed, and the size of their blocks.
type Packed struct{ Events, Bytes int64 }
