package history

import (
	"maps"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/domain/upstream"
)

var eventTypes = byName(domain.Events, price.Events, upstream.Events, account.Events, settings.Events)

func byName(lists ...[]domain.EventType) map[string]domain.EventType {
	types := map[string]domain.EventType{}
	for _, eventType := range slices.Concat(lists...) {
		types[eventType.New().EventType()] = eventType
	}
	return types
}

// NewEvent returns an empty event of the stored type, or nil if this release has no such type.
func NewEvent(name string) domain.Event {
	if eventType, known := eventTypes[name]; known {
		return eventType.New()
	}
	return nil
}

// VersionOf returns the version with which this release stores an event.
func VersionOf(event domain.Event) int { return eventTypes[event.EventType()].Version }

// EventTypes returns every stored name, in order.
func EventTypes() []string { return slices.Sorted(maps.Keys(eventTypes)) }
