package engine

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

func (e *Engine) registerMetrics(registry prometheus.Registerer) {
	gauge := func(name, help string, measure func(context.Context) (float64, error)) {
		promauto.With(registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help + "; +Inf if that cannot be told."}, func() float64 {
			ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
			defer cancel()
			value, err := measure(ctx)
			if err != nil {
				return math.Inf(1)
			}
			return value
		})
	}
	gauge("keyledger_projection_lag_seconds", "Age of the oldest event not yet in the read models", func(ctx context.Context) (float64, error) {
		lag, err := e.Lag(ctx)
		return lag.Seconds(), err
	})
	gauge("keyledger_projection_unfilled_ratio", "Share of the log that a new or changed read model has yet to read", func(ctx context.Context) (float64, error) {
		s, err := e.loadStage(ctx)
		if position, behind := s.hindmost(); behind {
			return 1 - float64(max(position, 0))/float64(max(s.EventPosition, 1)), err
		}
		return 0, err
	})
}
