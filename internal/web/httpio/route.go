// Package httpio holds what every API does the same way: routing, reading input within limits, and
// turning errors into statuses.
package httpio

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/mux"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"keyledger/domain"
)

// Route is one entry of an API.
type Route struct {
	// Method is empty for any method.
	Method string
	// Path is a gorilla/mux template. With Subtree, every path below it matches too.
	Path    string
	Subtree bool
	// Streams means that a reply may be long in coming, and must reach its client piece by piece.
	Streams bool
	// When, if set, lets two routes share a method and path. It must leave the body to be read again.
	When func(*http.Request) bool
	// Serve answers, or returns an error without having written anything.
	Serve func(http.ResponseWriter, *http.Request) error
	// Fail writes an error in the API's own form.
	Fail func(http.ResponseWriter, error)
}

// Errors for a request that matches no route.
var (
	ErrNoRoute  = &domain.Error{Kind: domain.NotFound, Code: "NO_SUCH_ROUTE", Problem: "there is no such route on this service"}
	ErrNoMethod = &domain.Error{Kind: domain.NotFound, Code: "METHOD_NOT_ALLOWED", Problem: "this route does not take that method on this service"}
)

// NewRouter serves routes, which are tried in order. fail answers for those that are missing. Logs and
// metrics name a request by its route's template, never by its URL, which may hold a key or a signature.
func NewRouter(routes []Route, fail func(http.ResponseWriter, error), logger *slog.Logger, registry prometheus.Registerer) http.Handler {
	durations := promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "keyledger_http_request_duration_seconds", Help: "Time to answer a request.", Buckets: prometheus.ExponentialBuckets(0.0005, 3, 10),
	}, []string{"route", "status"})
	// A redirect to the cleaned path would turn a POST into a GET, and forward auth must see the raw one.
	router := mux.NewRouter().SkipClean(true).UseEncodedPath()
	router.NotFoundHandler = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fail(w, ErrNoRoute) })
	router.MethodNotAllowedHandler = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fail(w, ErrNoMethod) })
	direct := map[[2]string]http.Handler{}
	var subtrees []*handler
	for _, route := range routes {
		serve := &handler{route, route.Method + " " + route.Path, logger, durations}
		if route.When == nil && !strings.Contains(route.Path, "{") {
			direct[[2]string{route.Method, route.Path}] = serve
			if route.Subtree && route.Method == "" {
				subtrees = append(subtrees, serve)
			}
		}
		entries := []*mux.Route{router.Path(route.Path)}
		if route.Subtree {
			entries = append(entries, router.PathPrefix(route.Path+"/"))
		}
		for _, entry := range entries {
			if route.Method == http.MethodGet {
				entry.Methods(http.MethodGet, http.MethodHead)
			} else if route.Method != "" {
				entry.Methods(route.Method)
			}
			if route.When != nil {
				// mux goes on to other matchers after the method has failed.
				entry.MatcherFunc(func(r *http.Request, _ *mux.RouteMatch) bool { return r.Method == route.Method && route.When(r) })
			}
			entry.Handler(serve)
		}
	}
	// A path with no variables, such as verify's or the proxy's, is spared mux's patterns and its two copies of the request.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if serve, found := direct[[2]string{r.Method, r.URL.Path}]; found && r.URL.RawPath == "" {
			serve.ServeHTTP(w, r)
			return
		}
		for _, serve := range subtrees {
			if rest, below := strings.CutPrefix(r.URL.Path, serve.Path); below && strings.HasPrefix(rest, "/") && r.URL.RawPath == "" {
				serve.ServeHTTP(w, r)
				return
			}
		}
		router.ServeHTTP(w, r)
	})
}

type handler struct {
	Route
	name      string
	logger    *slog.Logger
	durations *prometheus.HistogramVec
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	began, reply := time.Now(), &statusWriter{ResponseWriter: w, request: r}
	if err := h.Serve(reply, r); err != nil {
		if domain.KindOf(err) == domain.Failed && !errors.Is(err, context.Canceled) {
			h.logger.ErrorContext(r.Context(), "a request failed", "route", h.name, "error", err)
		}
		if reply.status != 0 {
			panic(http.ErrAbortHandler) // A reply that broke off must not look whole.
		}
		h.Fail(reply, err)
	}
	status := "200"
	if reply.status > http.StatusOK {
		status = strconv.Itoa(reply.status)
	}
	h.durations.WithLabelValues(h.name, status).Observe(time.Since(began).Seconds())
}

type statusWriter struct {
	http.ResponseWriter
	request *http.Request
	status  int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.keepOpen()
	w.ResponseWriter.WriteHeader(status)
}

func (w *statusWriter) Write(p []byte) (int, error) {
	if w.status == 0 {
		w.keepOpen()
	}
	w.status = max(w.status, http.StatusOK)
	return w.ResponseWriter.Write(p)
}

// keepOpen takes the length off a reply that the [Guard] may delay. With it, the reply would be whole at
// once, and the delay would fall on the connection's next request, which behind a proxy is someone else's.
func (w *statusWriter) keepOpen() {
	if header := w.Header(); header["Content-Length"] != nil && w.request.Method != http.MethodHead {
		if v := visitOf(w.request); v != nil && v.mayBeDelayed() {
			delete(header, "Content-Length")
		}
	}
}

func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
