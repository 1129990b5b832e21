// Package catalog keeps what all accounts share: prices, endpoints, upstreams, operator tokens, order
// numbers and the calendar. Each is a small stream that every node holds in memory and confirms against the log.
package catalog

import (
	"sync/atomic"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// Catalog is one node's copy of the shared streams.
type Catalog struct {
	Prices    *Stream[domain.PriceList]
	Endpoints *Stream[domain.Endpoints]
	Upstreams *Stream[domain.ProxyUpstreams]
	Tokens    *Stream[domain.OperatorTokens]
	Webhooks  *Webhooks
	// OrderNumbers is the last number that has been leased.
	OrderNumbers *Stream[domain.OrderNumber]

	log      eventlog.Log
	clock    func() time.Time
	watch    *watch
	calendar *Stream[domain.Calendar]
	lease    atomic.Pointer[calendarLease]

	offer       *coalesce.Lookup[Offer]
	leasedOffer atomic.Pointer[leasedOffer]
}

// New returns a catalog that reads the log when it is first asked.
func New(log eventlog.Log, clock func() time.Time) *Catalog {
	c := &Catalog{log: log, clock: clock}
	c.Prices = newStream(c, history.PricesStream, infallible(domain.PriceList.Evolve))
	c.Endpoints = newStream(c, history.EndpointsStream, infallible(domain.Endpoints.Evolve))
	c.Upstreams = newStream(c, history.UpstreamsStream, infallible(domain.ProxyUpstreams.Evolve))
	c.offer, c.Prices.notice, c.Upstreams.notice = coalesce.New(c.readOffer), offerNotice, offerNotice
	c.Tokens = newStream(c, history.TokensStream, infallible(domain.OperatorTokens.Evolve))
	c.OrderNumbers = newStream(c, history.OrderNumbersStream, infallible(lastLeased))
	c.Webhooks = newWebhooks(c)
	c.calendar = newStream(c, history.CalendarStream, evolveCalendar)
	return c
}

func infallible[S any](evolve func(S, []domain.Event) S) func(S, []*history.Event) (S, error) {
	return func(state S, events []*history.Event) (S, error) {
		data := make([]domain.Event, len(events))
		for i, event := range events {
			data[i] = event.Data
		}
		return evolve(state, data), nil
	}
}

func lastLeased(last domain.OrderNumber, events []domain.Event) domain.OrderNumber {
	for _, event := range events {
		if leased, ok := event.(*domain.OrderNumbersLeased); ok {
			last = leased.Last
		}
	}
	return last
}
