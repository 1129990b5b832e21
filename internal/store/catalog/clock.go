package catalog

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/coalesce"
)

const (
	// maxLead is how far a clock may be from a witness. Two that pass are within the skew that a stream allows.
	maxLead = domain.MaxClockSkew / 2
	// A jump of more than minJump has the store asked again at once. Otherwise it is asked now and then.
	minJump    = time.Second
	askEvery   = 10 * time.Second
	askTimeout = time.Second
)

// earliest is before the first Keyledger, and after the dates that a clock with no battery starts from.
var earliest = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

// ErrWrongClock means that the node can tell that its clock is wrong. It then dates nothing.
var ErrWrongClock = errors.New("this node's clock is wrong")

// Witnesses are what a node's clock is held against.
type Witnesses struct {
	// Uptime is a monotonic clock. It may stand still while the machine sleeps.
	Uptime func() time.Duration
	// Store reads the clock of a database that all nodes share. It is nil if there is none.
	Store func(context.Context) (time.Time, error)
}

// Watch has the catalog's clock checked from now on. It must come before any other call.
func (c *Catalog) Watch(witnesses Witnesses) {
	w := &watch{Witnesses: witnesses, clock: c.clock, start: c.clock().Round(0).Add(-witnesses.Uptime())}
	w.ask = coalesce.New(w.askStore)
	c.watch = w
}

// ClockIsVouchedFor reports whether the clock is known to be right, so that a stream which is ahead of it
// must be the one that is wrong. The store's agreement is not enough: the two may be one machine's clock.
func (c *Catalog) ClockIsVouchedFor() bool { return c.watch != nil && c.watch.vouches() }

// watch follows a clock's drift: how much further it has moved than the uptime has.
type watch struct {
	Witnesses
	clock func() time.Time
	start time.Time
	// highest is the latest time shown, in Unix microseconds.
	highest atomic.Int64
	leapt   atomic.Bool

	ask     *coalesce.Lookup[*reading]
	asking  atomic.Bool
	reading atomic.Pointer[reading]
}

// reading is how far the clock was ahead of the store's, at some uptime and drift.
type reading struct {
	uptime, drift, lead time.Duration
	// known means that the store has answered. firstDrift is the drift of the store's own clock at that time.
	known      bool
	firstDrift time.Duration
}

func (w *watch) drift(now time.Time) time.Duration { return now.Round(0).Sub(w.start) - w.Uptime() }

func (w *watch) check(ctx context.Context, now time.Time) error {
	if now.Before(earliest) {
		return fmt.Errorf("%w: it shows %s", ErrWrongClock, now.UTC().Format(time.RFC3339))
	}
	drift, highest := w.drift(now), w.highest.Load()
	if now.UnixMicro() > highest {
		w.highest.CompareAndSwap(highest, now.UnixMicro())
	}
	if drift > domain.MaxClockSkew {
		w.leapt.Store(true)
	}
	r, err := w.read(ctx, drift)
	if err != nil {
		return err
	}
	// A clock may go back to agree with the store's, but the two may not go back together.
	switch back := min(r.lead+r.firstDrift-drift, time.UnixMicro(highest).Sub(now)); {
	case r.known && r.lead.Abs() > maxLead:
		return fmt.Errorf("%w, or the database's is: the node's is %s ahead", ErrWrongClock, r.lead.Round(time.Second))
	case back > domain.MaxClockSkew:
		// A leap ahead proves nothing, since sleep looks the same. Nothing sets a right clock back.
		return fmt.Errorf("%w: it has gone back by %s; if it is right now, restart the node", ErrWrongClock, back.Round(time.Second))
	}
	return nil
}

// read returns what the store says of a clock with this drift. Only after a jump does it wait for that.
func (w *watch) read(ctx context.Context, drift time.Duration) (*reading, error) {
	last := w.reading.Load()
	switch {
	case w.Store == nil:
		return &noReading, nil
	case last == nil || (drift-last.drift).Abs() > minJump:
		return w.ask.Get(ctx)
	case w.Uptime()-last.uptime > askEvery && w.asking.CompareAndSwap(false, true):
		go func() {
			defer w.asking.Store(false)
			_, _ = w.ask.Get(context.WithoutCancel(ctx))
		}()
	}
	return last, nil
}

var noReading reading

// askStore does not fail: while the store is silent, its last answer is carried forward by the uptime.
func (w *watch) askStore(ctx context.Context) (*reading, error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	before := w.clock()
	theirs, err := w.Store(ctx)
	after := w.clock()
	next := &reading{uptime: w.Uptime(), drift: w.drift(after), known: err == nil}
	last := w.reading.Load()
	switch {
	case err != nil && last != nil:
		next.lead, next.known = last.lead+next.drift-last.drift, last.known
	case err != nil:
	case theirs.Before(before):
		next.lead = before.Sub(theirs)
	case theirs.After(after):
		next.lead = after.Sub(theirs)
	}
	if last != nil && last.known {
		next.firstDrift = last.firstDrift
	} else if next.known {
		next.firstDrift = next.drift - next.lead
	}
	w.reading.Store(next)
	return next, nil
}

// vouches if the clock leapt, and has come back to where the uptime says that it should be.
func (w *watch) vouches() bool { return w.leapt.Load() && w.drift(w.clock()).Abs() <= maxLead }
