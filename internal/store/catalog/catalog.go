// Package catalog keeps what all accounts share: prices, endpoints, upstreams, operator tokens, order
// numbers and the calendar. Each is a small stream that every node holds in memory and confirms against the log.
package catalog

import (
	"sync/atomic"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/domain/upstream"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// Catalog is one node's copy of the shared streams.
type Catalog struct {
	Prices    *Stream[price.List]
	Endpoints *Stream[settings.Endpoints]
	Upstreams *Stream[upstream.Upstreams]
	Tokens    *Stream[settings.OperatorTokens]
	Webhooks  *Webhooks
	// OrderNumbers is the last number that has been leased.
	OrderNumbers *Stream[account.OrderNumber]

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
	c.Prices = newStream(c, history.PricesStream, replayPrices)
	c.Endpoints = newStream(c, history.EndpointsStream, infallible(settings.Endpoints.Evolve))
	c.Upstreams = newStream(c, history.UpstreamsStream, infallible(upstream.Upstreams.Evolve))
	c.offer, c.Prices.notice, c.Upstreams.notice = coalesce.New(c.readOffer), offerNotice, offerNotice
	c.Tokens = newStream(c, history.TokensStream, infallible(settings.OperatorTokens.Evolve))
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

func replayPrices(list price.List, events []*history.Event) (price.List, error) {
	dated := make([]price.Dated, len(events))
	for i, event := range events {
		dated[i] = price.Dated{Event: event.Data, At: event.At}
	}
	return list.Replay(dated), nil
}

func lastLeased(last account.OrderNumber, events []domain.Event) account.OrderNumber {
	for _, event := range events {
		if leased, ok := event.(*account.OrderNumbersLeased); ok {
			last = leased.Last
		}
	}
	return last
}
