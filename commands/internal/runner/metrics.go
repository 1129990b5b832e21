package runner

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	conflicts, refused prometheus.Counter
	batchEvents        prometheus.Histogram
}

func newMetrics(r *Runner) metrics {
	register := promauto.With(r.Metrics)
	register.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "keyledger_queue_depth", Help: "Commands that are waiting or being decided.",
	}, func() float64 {
		r.mu.Lock()
		defer r.mu.Unlock()
		return float64(r.waiting)
	})
	return metrics{
		conflicts: register.NewCounter(prometheus.CounterOpts{
			Name: "keyledger_conflicts_total", Help: "Batches decided again because another node had written first.",
		}),
		refused: register.NewCounter(prometheus.CounterOpts{
			Name: "keyledger_queue_refusals_total", Help: "Commands turned away from a full queue.",
		}),
		batchEvents: register.NewHistogram(prometheus.HistogramOpts{
			Name: "keyledger_batch_events", Help: "Events in each append to an account.", Buckets: prometheus.ExponentialBuckets(1, 4, 6),
		}),
	}
}
