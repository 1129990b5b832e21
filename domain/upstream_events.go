package domain

// UpstreamEvents lists this package's events.
var UpstreamEvents = []EventType{
	TypeOf[UpstreamSet](1),
	TypeOf[UpstreamDeleted](1),
}

func (*UpstreamSet) EventType() string     { return "UpstreamSet" }
func (*UpstreamDeleted) EventType() string { return "UpstreamDeleted" }
