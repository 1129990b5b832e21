package httpio

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"keyledger/internal/auth/access"
)

const (
	// burst is how many seconds' worth of its rate an address can use at once.
	burst = 10
	// crowd is how many addresses' worth all strangers have together, and how many keys' worth a customer has.
	crowd = 3

	// A request counts once, and once more for each unitBytes that it sent and each unitTime that it took.
	unitBytes = 2 << 10
	unitTime  = 200 * time.Microsecond
	// maxTimeUnits is there because a request that takes longer is mostly waiting.
	maxTimeUnits = 50
	// A large request costs more to read, so it waits once more for each tinyBody of it, up to maxDelays in all.
	maxDelays = 10
	// maxDrained is how much of an unread body net/http passes over before it closes the connection instead.
	maxDrained = 256 << 10
	// openBodyTime is how long a stranger or a user may keep memory for a body that has not arrived.
	openBodyTime = 10 * time.Second
)

type guard struct {
	next    http.Handler
	limits  Limits
	proxies Proxies

	each, together             *access.Allowance
	open, customers, operators *budget
	delayed                    prometheus.Counter
}

// Guard holds a handler's callers to the limits.
//
// A flood and a gateway can have one address, and who is calling shows only once a request has been
// served. So no address is shut out. Past its rate, its strangers' replies are late, which leaves their
// connections idle and costs a caller with a valid credential nothing.
func Guard(next http.Handler, limits Limits, proxies Proxies, registry prometheus.Registerer) http.Handler {
	limits = limits.orDefaults()
	eighth := limits.BodyMemory / 8
	return &guard{
		next: next, limits: limits, proxies: proxies,
		each:      access.NewAllowance(burst*limits.StrangerRate, burst*time.Second),
		together:  access.NewAllowance(crowd*burst*limits.StrangerRate, burst*time.Second),
		open:      newBudget(eighth, eighth/16, 0, errCrowded),
		customers: newBudget(3*eighth, 3*eighth/2, 3*eighth/4, errCrowded),
		operators: newBudget(4*eighth, 4*eighth, 0, errNoMemory),
		delayed: promauto.With(registry).NewCounter(prometheus.CounterOpts{
			Name: "keyledger_http_delayed_replies_total", Help: "Replies that were delayed because their callers were past their rate.",
		}),
	}
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	v, began := &visit{guard: g, reply: w, bodyBytes: r.ContentLength}, time.Now()
	if g.serve(w, r, v); g.withinRate(r, v, began) {
		return
	}
	g.delayed.Inc()
	// net/http ends the reply, and reads the connection's next request, only when this returns.
	select {
	case <-time.After(g.limits.StrangerDelay * time.Duration(min(1+v.sentBytes(r)/tinyBody, maxDelays))):
	case <-r.Context().Done():
	}
}

func (g *guard) serve(w http.ResponseWriter, r *http.Request, v *visit) {
	defer v.repay()
	g.next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), visitKey{}, v)))
}

// withinRate counts a request that has been served.
func (g *guard) withinRate(r *http.Request, v *visit, began time.Time) bool {
	if !v.paced() {
		return true
	}
	now, units := time.Now(), 1+v.sentBytes(r)/unitBytes
	if v.standing == customer {
		// A key that is past its rate adds nothing to its holder's count, and so cannot delay the other keys.
		return g.each.Take("key "+v.unpaidKey, units, now) && g.together.Take("keys of "+v.holder, units, now)
	}
	if v.standing == registered {
		// Users are counted apart, so that strangers cannot have their replies delayed.
		return g.each.Take("user "+v.holder, units, now) && g.each.Take("users at "+g.network(r), units, now)
	}
	units += min(int64(now.Sub(began)/unitTime), maxTimeUnits)
	return g.each.Take(g.network(r), units, now) && g.together.Take("", units, now)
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

// borrow opens a loan for a body that is not tiny. It is repaid when the request ends.
func (v *visit) borrow(r *http.Request) (*loan, error) {
	g := v.guard
	var l loan
	switch v.standing {
	case operator:
		l.from = g.operators
	case customer:
		l.from, l.holder = g.customers, v.holder
	default:
		l.from, l.holder = g.open, g.network(r)
		_ = http.NewResponseController(v.reply).SetReadDeadline(time.Now().Add(openBodyTime)) // Without it, the server's own holds.
	}
	// A delay alone would not stop a caller who hangs up without waiting.
	if v.standing == stranger && g.each.Spent(l.holder, time.Now()) {
		return nil, errCrowded
	}
	v.loans = append(v.loans, l)
	return &v.loans[len(v.loans)-1], nil
}
