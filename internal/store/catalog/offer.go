package catalog

import (
	"context"
	"runtime"

	"keyledger/domain"
)

// Offer is what a call through the proxy needs of the catalog.
type Offer struct {
	Upstreams domain.ProxyUpstreams
	Prices    domain.PriceList
}

// Offer is [Stream.Current] for two streams, with one wait that all who are calling share.
func (c *Catalog) Offer(ctx context.Context) (Offer, error) { return c.offer.Get(ctx) }

func (c *Catalog) readOffer(ctx context.Context) (offer Offer, err error) {
	// Calls that are ready to run join the next look-up meanwhile, which would otherwise follow at once for one or two.
	runtime.Gosched()
	if offer.Upstreams, err = c.Upstreams.Current(ctx); err == nil {
		offer.Prices, err = c.Prices.Current(ctx)
	}
	return offer, err
}
