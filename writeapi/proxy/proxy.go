// Package proxy serves /proxy, where a provider's own SDK is admitted, passed on and booked.
//
// A call's steps are in call.go, its reply's in reply.go, and what it takes to get it into the books in settle.go.
package proxy

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/commands"
	"keyledger/internal/store/owned"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/relay"
)

const (
	root = "/proxy"
	// closeTimeout is how long a node that is stopping tries to book the calls that it has cut.
	closeTimeout = 20 * time.Second
)

// Limits bound the proxy on one node. A field that is zero has its default.
type Limits struct {
	// Drain is how long a shutdown lets calls run on.
	Drain time.Duration
	// BookingWait is how long a client waits for a store that has failed to book its call.
	BookingWait time.Duration
	// MoneyWait is how long a call waits for others to give back the money that they hold.
	MoneyWait time.Duration
}

// OrDefaults returns the limits that are in force.
func (l Limits) OrDefaults() Limits {
	return Limits{cmp.Or(l.Drain, 30*time.Second), cmp.Or(l.BookingWait, 15*time.Second), cmp.Or(l.MoneyWait, time.Minute)}
}

// API is the proxy of one node. A nil one has routes that can be matched but not served.
type API struct {
	books   *commands.Proxy
	ids     *owned.Store
	limits  Limits
	client  *relay.Client
	logger  *slog.Logger
	metrics metrics

	places, waiting, readingTurns, uploadTurns *throttle.Slots
	reading, freeCalls                         *throttle.Rate

	// A call outlives its client. It ends with relaying, and the attempts to book it end with booking.
	relaying, booking context.Context
	cut, giveUp       context.CancelCauseFunc
}

var errShutdown = errors.New("the server is shutting down")

// New returns a proxy, which must be closed before its ledger is.
func New(
	ledger *commands.Ledger, ids *owned.Store, limits Limits, shared throttle.Limits,
	logger *slog.Logger, registry prometheus.Registerer,
) *API {
	limits = limits.OrDefaults()
	a := &API{
		books: commands.NewProxy(ledger), ids: ids, limits: limits, logger: logger,
		places: shared.Places(), waiting: shared.Waiting(),
		readingTurns: throttle.ReadingTurns(), uploadTurns: throttle.UploadTurns(),
		reading: throttle.Reading(), freeCalls: throttle.FreeCalls(),
	}
	a.metrics = newMetrics(registry, a.places, a.books)
	a.relaying, a.cut = context.WithCancelCause(context.Background())
	a.booking, a.giveUp = context.WithCancelCause(context.Background())
	a.client = relay.NewClient(a.relaying)
	return a
}

// Routes returns the proxy's one route.
func (a *API) Routes() []httpio.Route {
	return []httpio.Route{{Path: root, Subtree: true, Streams: true, Serve: a.serve, Fail: func(w http.ResponseWriter, err error) { refuse(w, nil, err) }}}
}

// ReleaseUnsent frees the holds of calls that were refused because the store failed, in case they were placed.
func (a *API) ReleaseUnsent(ctx context.Context) error { return a.books.ReleaseUnsent(ctx) }

// Cut ends the calls in flight, each of which is then booked as one that broke.
func (a *API) Cut() {
	a.books.StopWaiting()
	a.cut(errShutdown)
}

// Close cuts the calls in flight, and waits until they are in the books. If the store stays away, it logs
// each that is not.
func (a *API) Close() {
	a.Cut()
	patience := time.AfterFunc(closeTimeout, func() { a.giveUp(errShutdown) })
	defer patience.Stop()
	a.places.Close()
	a.client.Close()
}
