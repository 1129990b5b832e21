package domain

// Event is something that happened. Its JSON form is the stored history, and must stay readable for good.
type Event interface {
	// EventType returns the stored name, which no rename in Go changes.
	EventType() string
}

// EventType is a type of event as this release writes it. Lower versions are read, and higher ones refused.
type EventType struct {
	// Version rises when the event gains a field that a reader must not ignore.
	Version int
	// New returns an empty event.
	New func() Event
}

// TypeOf describes the event E at its current version.
func TypeOf[E any, P interface {
	*E
	Event
}](version int) EventType {
	return EventType{version, func() Event { return P(new(E)) }}
}

// Events lists this package's events.
var Events = []EventType{
	TypeOf[TimezoneSet](1),
	TypeOf[CatalogClockCorrected](1),
}

func (*TimezoneSet) EventType() string           { return "TimezoneSet" }
func (*CatalogClockCorrected) EventType() string { return "CatalogClockCorrected" }
