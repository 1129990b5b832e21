package runner

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	conflicts, refused, loads prometheus.Counter
	ahead                     *prometheus.GaugeVec
	batchEvents               prometheus.Histogram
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
	register.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "keyledger_account_cache_bytes", Help: "An estimate of the memory that accounts take.",
	}, func() float64 { return float64(r.accounts.size()) })
	return metrics{
		loads: register.NewCounter(prometheus.CounterOpts{
			Name: "keyledger_account_loads_total", Help: "Accounts that were read in because they were not in memory.",
		}),
		ahead: register.NewGaugeVec(prometheus.GaugeOpts{
			Name: "keyledger_account_ahead_seconds", Help: "How far ahead of this node's clock an account was, when it began to be refused for that.",
		}, []string{"account"}),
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
