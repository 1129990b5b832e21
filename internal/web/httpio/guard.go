package httpio

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"keyledger/internal/auth/access"
	"keyledger/internal/store/throttle"
)

// maxDrained is how much of an unread body net/http passes over before it closes the connection instead.
const maxDrained = 256 << 10

type guard struct {
	next    http.Handler
	limits  throttle.Limits
	proxies Proxies

	strangers, users, unpaid                   *throttle.Rate
	openMemory, customerMemory, operatorMemory *throttle.Slots
	delayed                                    prometheus.Counter
}

// Guard holds a handler's callers to the limits.
//
// A flood and a gateway can have one address, and who is calling shows only once a request has been
// served. So no address is shut out. Past its rate, its strangers' replies are late, which leaves their
// connections idle and costs a caller with a valid credential nothing.
func Guard(next http.Handler, limits throttle.Limits, proxies Proxies, registry prometheus.Registerer) http.Handler {
	limits = limits.OrDefaults()
	return &guard{
		next: next, limits: limits, proxies: proxies,
		strangers: limits.Strangers(), users: limits.Users(), unpaid: limits.Unpaid(),
		openMemory: limits.OpenMemory(), customerMemory: limits.CustomerMemory(), operatorMemory: limits.OperatorMemory(),
		delayed: promauto.With(registry).NewCounter(prometheus.CounterOpts{
			Name: "keyledger_http_delayed_replies_total",
			Help: "Replies that were delayed because their callers were past their rate.",
		}),
	}
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	v, began := &visit{guard: g, reply: w, bodyBytes: r.ContentLength}, time.Now()
	g.serve(w, r, v)
	if !v.mayBeDelayed() || g.count(r, v, time.Since(began)) == nil {
		return
	}
	g.delayed.Inc()
	// net/http ends the reply, and reads the connection's next request, only when this returns.
	select {
	case <-time.After(g.limits.Delay(v.sentBytes(r))):
	case <-r.Context().Done():
	}
}

func (g *guard) serve(w http.ResponseWriter, r *http.Request, v *visit) {
	defer v.repay()
	g.next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), visitKey{}, v)))
}

// count charges a request that has been served to its caller's rate, and fails if the caller is past it.
func (g *guard) count(r *http.Request, v *visit, took time.Duration) error {
	sent := v.sentBytes(r)
	switch v.kind {
	case customer:
		return g.unpaid.Take(throttle.RequestUnits(sent, 0), v.unpaidKey, v.holder)
	case registered:
		return g.users.Take(throttle.RequestUnits(sent, 0), v.holder, g.network(r))
	default:
		return g.strangers.Take(throttle.RequestUnits(sent, took), g.network(r), throttle.Everyone)
	}
}

func (g *guard) network(r *http.Request) string { return access.Network(g.proxies.Client(r)) }

func (v *visit) sentBytes(r *http.Request) int64 {
	head := len(r.RequestURI)
	for name, values := range r.Header {
		for _, value := range values {
			head += len(name) + len(value)
		}
	}
	if v.bodyBytes < 0 {
		return int64(head) + maxDrained
	}
	return int64(head) + min(v.bodyBytes, maxDrained)
}
