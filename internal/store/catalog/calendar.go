package catalog

import (
	"cmp"
	"context"
	"fmt"
	"time"
	_ "time/tzdata" // Nodes must agree on zones, also in a container that has none.

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// leaseTime is how long a node trusts its calendar. It is well inside the notice that a change gives,
// so admitting a request needs no look at the calendar's stream.
const leaseTime = domain.ZoneNotice / 3

type calendarLease struct {
	calendar  domain.Calendar
	confirmed time.Time
}

// Calendar returns the ledger's calendar.
func (c *Catalog) Calendar(ctx context.Context) (domain.Calendar, error) {
	return c.calendarAt(ctx, c.clock())
}

func (c *Catalog) calendarAt(ctx context.Context, now time.Time) (domain.Calendar, error) {
	if lease := c.lease.Load(); lease != nil && now.Sub(lease.confirmed).Abs() < leaseTime {
		return lease.calendar, nil
	}
	calendar, err := c.calendar.Current(ctx)
	if err == nil {
		c.lease.Store(&calendarLease{calendar, now})
	}
	return calendar, err
}

// Now returns the present moment in the ledger's calendar, or [ErrWrongClock].
func (c *Catalog) Now(ctx context.Context) (domain.Moment, error) {
	return c.NotBefore(ctx, time.Time{})
}

// NotBefore returns the time for the next event of a stream whose last is dated last. That is the later
// of the two, so that skew never runs a stream backwards, or the present if the stream is [domain.Ahead].
func (c *Catalog) NotBefore(ctx context.Context, last time.Time) (domain.Moment, error) {
	now := c.clock()
	if c.watch != nil {
		if err := c.watch.check(ctx, now); err != nil {
			return domain.Moment{}, err
		}
	}
	calendar, err := c.calendarAt(ctx, now)
	if last.After(now) && !domain.Ahead(last, now) {
		now = last
	}
	return calendar.At(now), err
}

// AgreeOnZone gives a new log its time zone, which is UTC if name is empty. It refuses a name that is
// not the zone of a log that has one.
func (c *Catalog) AgreeOnZone(ctx context.Context, by domain.Actor, name string) error {
	// A node that agrees already starts with reads alone.
	if calendar, err := c.calendar.Current(ctx); err != nil || (calendar.Zone() != "" && cmp.Or(name, calendar.Zone()) == calendar.Zone()) {
		return err
	}
	return c.updateZone(ctx, by, cmp.Or(name, "UTC"), func(current string) (bool, error) {
		if current != "" && name != "" && name != current {
			return false, fmt.Errorf("this ledger's days begin in %s, not %s; leave out --timezone, or change it with `keyledger timezone %s`", current, name, name)
		}
		return current == "", nil
	})
}

// SetZone changes the time zone, from [domain.ZoneNotice] on.
func (c *Catalog) SetZone(ctx context.Context, by domain.Actor, name string) error {
	return c.updateZone(ctx, by, name, func(string) (bool, error) { return true, nil })
}

func (c *Catalog) updateZone(ctx context.Context, by domain.Actor, name string, wanted func(current string) (bool, error)) error {
	zone, err := LoadZone(name)
	if err != nil {
		return err
	}
	defer c.lease.Store(nil)
	return c.calendar.Update(ctx, by, func(calendar domain.Calendar, now time.Time) ([]domain.Event, error) {
		if change, err := wanted(calendar.Zone()); !change {
			return nil, err
		}
		return calendar.SetZone(zone, now), nil
	})
}

// LoadZone returns an IANA time zone. "Local" is not one, since it differs from node to node.
func LoadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" || name == "" {
		return nil, fmt.Errorf("%q is not an IANA time zone, such as UTC or Asia/Shanghai", name)
	}
	return zone, nil
}

func evolveCalendar(calendar domain.Calendar, events []*history.Event) (domain.Calendar, error) {
	for _, event := range events {
		switch data := event.Data.(type) {
		case *domain.TimezoneSet:
			zone, err := LoadZone(data.Zone)
			if err != nil {
				return calendar, err
			}
			calendar = calendar.With(zone, data.From)
		case *domain.CatalogClockCorrected:
			calendar = calendar.Corrected(event.At)
		}
	}
	return calendar, nil
}
