package httpio

import (
	"cmp"
	"time"
)

// Limits bound what callers can cost a node, above all strangers: those who have shown no valid
// credential. A field that is zero has its default.
type Limits struct {
	// StrangerBody is the most bytes in a body that is read before its sender is known.
	StrangerBody int64
	// BodyMemory is the most bytes in all the bodies that the node holds.
	BodyMemory int64
	// StrangerRate is the cheap requests a second that strangers can make from one address, after which
	// each of their replies waits for StrangerDelay.
	StrangerRate  int64
	StrangerDelay time.Duration
}

// DefaultLimits leave room for the longest link or list of orders that a merchant can send.
var DefaultLimits = Limits{StrangerBody: 64 << 10, BodyMemory: 256 << 20, StrangerRate: 500, StrangerDelay: 500 * time.Millisecond}

func (l Limits) orDefaults() Limits {
	d := DefaultLimits
	return Limits{
		cmp.Or(l.StrangerBody, d.StrangerBody), cmp.Or(l.BodyMemory, d.BodyMemory),
		cmp.Or(l.StrangerRate, d.StrangerRate), cmp.Or(l.StrangerDelay, d.StrangerDelay),
	}
}
