// Package settings holds what an operator sets for the whole ledger: endpoints, tokens and webhooks.
package settings

import "keyledger/domain"

// Events lists this package's events.
var Events = []domain.EventType{
	domain.TypeOf[EndpointSet](2),
	domain.TypeOf[EndpointDeleted](1),
	domain.TypeOf[TokenIssued](1),
	domain.TypeOf[TokenRevoked](1),
	domain.TypeOf[WebhookSet](1),
	domain.TypeOf[WebhookRotated](1),
	domain.TypeOf[WebhookDisabled](1),
	domain.TypeOf[WebhookReplayRequested](1),
	domain.TypeOf[WebhookDeleted](1),
	domain.TypeOf[WebhookProgressNoted](1),
}

func (*EndpointSet) EventType() string            { return "EndpointSet" }
func (*EndpointDeleted) EventType() string        { return "EndpointDeleted" }
func (*TokenIssued) EventType() string            { return "TokenIssued" }
func (*TokenRevoked) EventType() string           { return "TokenRevoked" }
func (*WebhookSet) EventType() string             { return "WebhookSet" }
func (*WebhookRotated) EventType() string         { return "WebhookRotated" }
func (*WebhookDisabled) EventType() string        { return "WebhookDisabled" }
func (*WebhookReplayRequested) EventType() string { return "WebhookReplayRequested" }
func (*WebhookDeleted) EventType() string         { return "WebhookDeleted" }
func (*WebhookProgressNoted) EventType() string   { return "WebhookProgressNoted" }
