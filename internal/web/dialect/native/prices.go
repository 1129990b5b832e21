package native

import (
	"context"

	"keyledger/domain"
	"keyledger/domain/price"
)

// PriceFeed is what the routes need of the service that keeps the price list current.
type PriceFeed interface {
	// Fetch fetches the list now, and returns why the source gave none, or "" if it gave one.
	Fetch(ctx context.Context, by domain.Actor) (failure string, err error)
	// Refused has the models with the most calls first.
	Refused(ctx context.Context) ([]price.Refused, error)
}
