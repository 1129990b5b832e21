package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
)

// SetEndpoint creates or replaces an endpoint, and returns it as it is stored.
func (l *Ledger) SetEndpoint(ctx context.Context, by domain.Actor, endpoint settings.Endpoint) (settings.Endpoint, error) {
	err := l.catalog.Endpoints.Update(ctx, by, func(endpoints settings.Endpoints, _ time.Time) ([]domain.Event, error) {
		return endpoints.Set(endpoint)
	})
	return endpoint.Normal(), err
}

// DeleteEndpoint removes an endpoint, on every node at once.
func (l *Ledger) DeleteEndpoint(ctx context.Context, by domain.Actor, id string) error {
	return l.catalog.Endpoints.Update(ctx, by, func(endpoints settings.Endpoints, _ time.Time) ([]domain.Event, error) {
		return endpoints.Delete(id)
	})
}
