package webhooks

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/domain/settings"
)

// The causes of a failure.
const byReceiver, byLedger = "receiver", "ledger"

const scrapeTimeout = 2 * time.Second

var (
	lagMetric     = describe("lag_seconds", "How long a webhook's oldest message has waited, or +Inf if the database does not answer.")
	waitingMetric = describe("waiting", "Messages that wait for a webhook.")
	givenUpMetric = describe("given_up_total", "Messages that a webhook did not accept in three days.")
	enabledMetric = describe("enabled", "1 if a webhook is enabled, and otherwise 0.")
)

func describe(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("keyledger_webhook_"+name, help, []string{"webhook"}, nil)
}

func newFailures() *prometheus.CounterVec {
	return prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "keyledger_webhook_failures_total", Help: "This node's tries that a receiver did not accept, and those that the ledger's stores stopped.",
	}, []string{"webhook", "cause"})
}

// Describe implements [prometheus.Collector].
func (s *Service) Describe(out chan<- *prometheus.Desc) {
	s.failures.Describe(out)
	for _, metric := range []*prometheus.Desc{lagMetric, waitingMetric, givenUpMetric, enabledMetric} {
		out <- metric
	}
}

// Collect implements [prometheus.Collector]. It reads the shared rows, so every projector shows the same.
func (s *Service) Collect(out chan<- prometheus.Metric) {
	s.failures.Collect(out)
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	hooks, _ := s.config.Catalog.Webhooks.Current(ctx) // If the log fails, the projection's lag shows that.
	if len(hooks) == 0 {
		return
	}
	// A query on a frozen database ignores its context, and must not hold up the other metrics.
	measured := make(chan []prometheus.Metric, 1)
	go func() { measured <- s.measure(ctx, hooks) }()
	var metrics []prometheus.Metric
	select {
	case metrics = <-measured:
	case <-ctx.Done():
	}
	for _, metric := range metrics {
		out <- metric
	}
	for _, hook := range hooks {
		enabled := 0.0
		if hook.Enabled {
			enabled = 1
		}
		out <- gauge(enabledMetric, enabled, hook)
		if metrics == nil {
			out <- gauge(lagMetric, math.Inf(1), hook)
		}
	}
}

// measure returns nil if the database fails.
func (s *Service) measure(ctx context.Context, hooks settings.Webhooks) (metrics []prometheus.Metric) {
	rows, err := loadProgress(ctx, s.config.DB)
	if err != nil {
		return nil
	}
	for _, hook := range hooks {
		p, lag := rows[hook.Serial], 0.0
		if p.waiting() > 0 {
			oldest, err := selectAll[int64](ctx, s.config.DB, `SELECT waiting_since FROM webhook_queue WHERE serial = ? ORDER BY number LIMIT 1`, hook.Serial)
			if err != nil {
				return nil
			} else if len(oldest) > 0 {
				lag = max(s.config.Clock().Sub(time.UnixMicro(oldest[0])).Seconds(), 0)
			}
		}
		metrics = append(metrics, gauge(lagMetric, lag, hook), gauge(waitingMetric, float64(p.waiting()), hook),
			prometheus.MustNewConstMetric(givenUpMetric, prometheus.CounterValue, float64(p.GivenUp), hook.ID))
	}
	return metrics
}

func gauge(metric *prometheus.Desc, value float64, hook settings.Webhook) prometheus.Metric {
	return prometheus.MustNewConstMetric(metric, prometheus.GaugeValue, value, hook.ID)
}
