package catalog

import (
	"context"
	"time"

	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// Reading the log for every call cost the proxy a seventh of its work. So a node trusts what it has read
// for offerLease, and whoever changes it waits that out before saying so. Both are lengths of time, so
// nodes' clocks need not agree; the margin is for one that runs slow.
const (
	offerLease  = 100 * time.Millisecond
	offerNotice = offerLease * 5 / 4
)

// Offer is what a call through the proxy needs of the catalog.
type Offer struct {
	Upstreams upstream.Upstreams
	Prices    price.List
}

type leasedOffer struct {
	Offer
	// since is from before the log was read.
	since time.Time
}

// holds asks both of the machine's clocks: one can be set back, and the other stops while the machine sleeps.
func (l *leasedOffer) holds() bool {
	now := time.Now()
	return l != nil && now.Sub(l.since) < offerLease && now.Round(0).Sub(l.since) < offerLease
}

// Offer returns the upstreams and prices with every change that was acknowledged before the call, on any node.
func (c *Catalog) Offer(ctx context.Context) (Offer, error) {
	if leased := c.leasedOffer.Load(); leased.holds() {
		return leased.Offer, nil
	}
	return c.offer.Get(ctx)
}

func (c *Catalog) readOffer(ctx context.Context) (offer Offer, err error) {
	if leased := c.leasedOffer.Load(); leased.holds() { // These callers came while it was being read.
		return leased.Offer, nil
	}
	since := time.Now()
	if offer.Upstreams, err = c.Upstreams.Current(ctx); err != nil {
		return offer, err
	}
	if offer.Prices, err = c.Prices.Current(ctx); err == nil {
		c.leasedOffer.Store(&leasedOffer{offer, since})
	}
	return offer, err
}
