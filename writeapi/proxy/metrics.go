package proxy

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"keyledger/commands"
	"keyledger/internal/store/throttle"
)

type metrics struct {
	upstream  *prometheus.HistogramVec
	estimated *prometheus.CounterVec
	unbooked  prometheus.Gauge
	bodyWaits prometheus.Counter
}

func newMetrics(registry prometheus.Registerer, places *throttle.Slots, books *commands.Proxy) metrics {
	with := promauto.With(registry)
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "keyledger_proxy_waiting_calls", Help: "Calls that are waiting for others to give back money."},
		func() float64 { return float64(books.Waiting()) })
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "keyledger_proxy_calls_in_flight", Help: "Calls that the proxy has taken in, and has not finished with."},
		func() float64 { return float64(places.Taken()) })
	return metrics{
		upstream: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "keyledger_proxy_upstream_duration_seconds", Help: "Time until an upstream's headers came, by their status, which is none if they never did.",
			Buckets: prometheus.ExponentialBuckets(0.01, 3, 11),
		}, []string{"upstream", "status"}),
		estimated: with.NewCounterVec(prometheus.CounterOpts{
			Name: "keyledger_proxy_estimated_calls_total", Help: "Calls that gave no final usage, and were charged an estimate.",
		}, []string{"upstream"}),
		bodyWaits: with.NewCounter(prometheus.CounterOpts{
			Name: "keyledger_proxy_body_waits_total", Help: "Waits of large bodies whose senders were past their share.",
		}),
		unbooked: with.NewGauge(prometheus.GaugeOpts{Name: "keyledger_proxy_unbooked_calls", Help: "Calls that have ended, and are waiting for the store."}),
	}
}

func (m metrics) observe(upstream string, response *http.Response, took time.Duration) {
	status := "none"
	if response != nil {
		status = strconv.Itoa(response.StatusCode)
	}
	m.upstream.WithLabelValues(upstream, status).Observe(took.Seconds())
}
