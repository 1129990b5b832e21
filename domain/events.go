package domain

import (
	"maps"
	"slices"
)

// Event is something that happened. Its JSON form is the stored history, and must stay readable for good.
type Event interface {
	// EventType returns the stored name, which no rename in Go changes.
	EventType() string
}

// AccountEvent is an event of an account's stream.
type AccountEvent interface {
	Event
	evolve(a *Account, at Moment)
}

// EventVersion is the first version of every type of event.
const EventVersion = 1

// versioned is an event that has gained fields which change its meaning.
type versioned interface{ version() int }

// VersionOf returns the version that an event is stored with: the first that has every field it uses.
// An older release thus refuses just the events that it would misread.
func VersionOf(event Event) int {
	if later, ok := event.(versioned); ok {
		return later.version()
	}
	return EventVersion
}

func (*AccountOpened) EventType() string        { return "AccountOpened" }
func (*AccountChanged) EventType() string       { return "AccountChanged" }
func (*AccountDisabled) EventType() string      { return "AccountDisabled" }
func (*AccountEnabled) EventType() string       { return "AccountEnabled" }
func (*AccountErased) EventType() string        { return "AccountErased" }
func (*PasswordReset) EventType() string        { return "PasswordReset" }
func (*ClaimsFenced) EventType() string         { return "ClaimsFenced" }
func (*CreditGranted) EventType() string        { return "CreditGranted" }
func (*CreditDeducted) EventType() string       { return "CreditDeducted" }
func (*CreditRefunded) EventType() string       { return "CreditRefunded" }
func (*ContactSet) EventType() string           { return "ContactSet" }
func (*FundsAdded) EventType() string           { return "FundsAdded" }
func (*FundsWithdrawn) EventType() string       { return "FundsWithdrawn" }
func (*KeyIssued) EventType() string            { return "KeyIssued" }
func (*KeyChanged) EventType() string           { return "KeyChanged" }
func (*KeyApproved) EventType() string          { return "KeyApproved" }
func (*KeyDisabled) EventType() string          { return "KeyDisabled" }
func (*KeyEnabled) EventType() string           { return "KeyEnabled" }
func (*KeyReturnedToPending) EventType() string { return "KeyReturnedToPending" }
func (*KeyRotated) EventType() string           { return "KeyRotated" }
func (*KeyDeleted) EventType() string           { return "KeyDeleted" }
func (*LevelSet) EventType() string             { return "LevelSet" }
func (*LevelDeleted) EventType() string         { return "LevelDeleted" }
func (*RequestAdmitted) EventType() string      { return "RequestAdmitted" }
func (*HoldReleased) EventType() string         { return "HoldReleased" }
func (*UsageRecorded) EventType() string        { return "UsageRecorded" }
func (*UsagePriced) EventType() string          { return "UsagePriced" }
func (*UsageVoided) EventType() string          { return "UsageVoided" }
func (*OrderPlaced) EventType() string          { return "OrderPlaced" }
func (*OrderProgressed) EventType() string      { return "OrderProgressed" }
func (*OrderClosed) EventType() string          { return "OrderClosed" }
func (*OrderNumbersLeased) EventType() string   { return "OrderNumbersLeased" }
func (*TimezoneSet) EventType() string          { return "TimezoneSet" }
func (*PricesStaged) EventType() string         { return "PricesStaged" }
func (*PricesPublished) EventType() string      { return "PricesPublished" }
func (*OwnPricesSet) EventType() string         { return "OwnPricesSet" }
func (*EndpointSet) EventType() string          { return "EndpointSet" }
func (*EndpointDeleted) EventType() string      { return "EndpointDeleted" }
func (*UpstreamSet) EventType() string          { return "UpstreamSet" }
func (*UpstreamDeleted) EventType() string      { return "UpstreamDeleted" }
func (*TokenIssued) EventType() string          { return "TokenIssued" }
func (*TokenRevoked) EventType() string         { return "TokenRevoked" }

func (*AccountClockCorrected) EventType() string { return "AccountClockCorrected" }
func (*CatalogClockCorrected) EventType() string { return "CatalogClockCorrected" }

func (*ThresholdCrossed) EventType() string       { return "ThresholdCrossed" }
func (*WebhookSet) EventType() string             { return "WebhookSet" }
func (*WebhookRotated) EventType() string         { return "WebhookRotated" }
func (*WebhookDisabled) EventType() string        { return "WebhookDisabled" }
func (*WebhookReplayRequested) EventType() string { return "WebhookReplayRequested" }
func (*WebhookDeleted) EventType() string         { return "WebhookDeleted" }
func (*WebhookProgressNoted) EventType() string   { return "WebhookProgressNoted" }

var eventTypes = byType(
	blank[AccountOpened],
	blank[AccountChanged],
	blank[AccountDisabled],
	blank[AccountEnabled],
	blank[AccountErased],
	blank[PasswordReset],
	blank[ClaimsFenced],
	blank[CreditGranted],
	blank[CreditDeducted],
	blank[CreditRefunded],
	blank[ContactSet],
	blank[FundsAdded],
	blank[FundsWithdrawn],
	blank[KeyIssued],
	blank[KeyChanged],
	blank[KeyApproved],
	blank[KeyDisabled],
	blank[KeyEnabled],
	blank[KeyReturnedToPending],
	blank[KeyRotated],
	blank[KeyDeleted],
	blank[LevelSet],
	blank[LevelDeleted],
	blank[RequestAdmitted],
	blank[HoldReleased],
	blank[UsageRecorded],
	blank[UsagePriced],
	blank[UsageVoided],
	blank[OrderPlaced],
	blank[OrderProgressed],
	blank[OrderClosed],
	blank[OrderNumbersLeased],
	blank[TimezoneSet],
	blank[PricesStaged],
	blank[PricesPublished],
	blank[OwnPricesSet],
	blank[EndpointSet],
	blank[EndpointDeleted],
	blank[UpstreamSet],
	blank[UpstreamDeleted],
	blank[TokenIssued],
	blank[TokenRevoked],
	blank[AccountClockCorrected],
	blank[CatalogClockCorrected],
	blank[ThresholdCrossed],
	blank[WebhookSet],
	blank[WebhookRotated],
	blank[WebhookDisabled],
	blank[WebhookReplayRequested],
	blank[WebhookDeleted],
	blank[WebhookProgressNoted],
)

func blank[E any, P interface {
	*E
	Event
}]() Event {
	return P(new(E))
}

func byType(makers ...func() Event) map[string]func() Event {
	types := map[string]func() Event{}
	for _, maker := range makers {
		types[maker().EventType()] = maker
	}
	return types
}

// NewEvent returns an empty event of the stored type, or nil if this release has no such type.
func NewEvent(eventType string) Event {
	if maker, known := eventTypes[eventType]; known {
		return maker()
	}
	return nil
}

// EventTypes returns every stored name, in order.
func EventTypes() []string { return slices.Sorted(maps.Keys(eventTypes)) }
