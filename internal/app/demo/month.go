package demo

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net/http"
	"time"
)

const (
	day         = 24 * time.Hour
	historyDays = 31 // On the 31st too, this reaches into last month.
	officeOpens = 9 * time.Hour
)

// world is the made-up customers, and what they have under way.
type world struct {
	*client
	random      *rand.Rand
	callers     []*caller
	merchants   []string
	orders      []*order
	customerKey string
}

// The seed is fixed, so that every demo tells much the same story.
func newWorld(c *client) *world { return &world{client: c, random: rand.New(rand.NewPCG(1, 2))} }

// liveMonth plays the story from its first day up to now, and leaves the clock at the real time.
func (w *world) liveMonth(ctx context.Context, first time.Time) error {
	now := time.Now()
	story := w.begin(ctx)
	for n := 0; n <= historyDays; n++ {
		midnight := first.Add(time.Duration(n) * day)
		for _, shift := range [...]time.Duration{0, officeOpens, 16 * time.Hour} {
			at := midnight.Add(shift + time.Duration(w.random.Int64N(int64(3*time.Hour))))
			if at.After(now) {
				break
			}
			w.clock.set(at)
			w.traffic(ctx, busyness(n, midnight.Weekday()))
			if shift == officeOpens && n < historyDays {
				w.deliver(ctx)
				w.placeOrder(ctx)
				story.turn(ctx, historyDays-n)
			}
		}
		if err := cmp.Or(ctx.Err(), w.takeError()); err != nil {
			return err
		}
	}
	w.clock.catchUp()
	w.traffic(ctx, 1)
	story.end(ctx)
	// A query waits for the read models, so the first page that anyone opens need not.
	w.asAdmin(ctx, http.MethodGet, "/v1/overview", nil)
	return w.takeError()
}

// busyness grows through the month, and dips at weekends.
func busyness(n int, weekday time.Weekday) float64 {
	growth := 0.6 + 0.6*float64(n)/historyDays
	if weekday == time.Saturday || weekday == time.Sunday {
		return growth * 0.55
	}
	return growth
}
