package upstream

import "keyledger/domain"

// Events lists this package's events.
var Events = []domain.EventType{
	domain.TypeOf[UpstreamSet](1),
	domain.TypeOf[UpstreamDeleted](1),
}

func (*UpstreamSet) EventType() string     { return "UpstreamSet" }
func (*UpstreamDeleted) EventType() string { return "UpstreamDeleted" }
