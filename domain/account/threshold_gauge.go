package account

import "keyledger/domain"

func (g gauge) reaches(percent int) bool {
	return g.meter != "" && g.used.Times(100).Compare(g.limit.Times(int64(percent))) >= 0
}

// rise appends the crossings that using more would make.
func (g gauge) rise(events []domain.Event, more domain.Money) []domain.Event {
	after := g
	after.used = g.used.Add(more)
	return after.crossedSince(events, g)
}

func (g gauge) crossedSince(events []domain.Event, before gauge) []domain.Event {
	for _, percent := range g.percents {
		if !g.reaches(percent) {
			break
		}
		if !before.reaches(percent) && (percent < 100 || !g.exhausted) {
			events, g.exhausted = append(events, g.crossing(percent)), false // As [ThresholdCrossed.evolve] will.
		}
	}
	return events
}

func (g gauge) crossing(percent int) *ThresholdCrossed {
	return &ThresholdCrossed{KeyID: g.key, Meter: g.meter, Percent: percent, Used: g.used, Limit: g.limit, Period: g.period}
}

// endedBefore reports whether the gauge's period is over on a day. Periods sort as text, and "total" after any day.
func (g gauge) endedBefore(today domain.Day) bool {
	return g.period != "" && g.period < string(today[:min(len(g.period), len(today))])
}
