package domain

// SettingsEvents lists this package's events.
var SettingsEvents = []EventType{
	TypeOf[EndpointSet](2),
	TypeOf[EndpointDeleted](1),
	TypeOf[TokenIssued](1),
	TypeOf[TokenRevoked](1),
	TypeOf[WebhookSet](1),
	TypeOf[WebhookRotated](1),
	TypeOf[WebhookDisabled](1),
	TypeOf[WebhookReplayRequested](1),
	TypeOf[WebhookDeleted](1),
	TypeOf[WebhookProgressNoted](1),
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
