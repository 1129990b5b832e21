package native

import (
	"keyledger/domain"

	"keyledger/domain/upstream"
)

// ProxyUpstream is the /v1 form of one of the proxy's upstreams. Of the credential it has only a hint.
type ProxyUpstream struct {
	ID                 string        `json:"id"`
	API                upstream.API  `json:"api"`
	URL                string        `json:"url"`
	Hint               string        `json:"hint"`
	Resource           string        `json:"resource"`
	PricePrefix        *string       `json:"pricePrefix"`
	MaxHold            *domain.Money `json:"maxHold"`
	TimeoutSeconds     *int64        `json:"timeoutSeconds"`
	AllowStoredObjects bool          `json:"allowStoredObjects"`
	AllowHostedTools   bool          `json:"allowHostedTools"`
	OmitStreamOptions  bool          `json:"omitStreamOptions"`
}

// ProxyUpstreamOf returns an upstream's form.
func ProxyUpstreamOf(u *upstream.Upstream) ProxyUpstream {
	return ProxyUpstream{
		u.ID, u.API, u.URL, u.Hint, u.Resource, OrNull(u.PricePrefix), u.MaxHold, new(u.TimeoutSeconds),
		u.AllowStoredObjects, u.AllowHostedTools, u.OmitStreamOptions,
	}
}
