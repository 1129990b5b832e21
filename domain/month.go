package domain

import "time"

// closingTime is how long after its end a month is final. It is far longer than a write can take, with
// the most skew that nodes can have.
const closingTime = 5 * time.Minute

// Month is a month in the ledger's time zone, as "2006-01". Months sort as text.
type Month string

// Valid reports whether m is a real month.
func (m Month) Valid() bool { return Day(m + "-01").Valid() }

// Final reports whether nothing more can be booked in a month. It asks about two instants because the
// end of summer time can bring a month back just after midnight.
func (c Calendar) Final(month Month, now time.Time) bool {
	return c.monthAt(now) > month && c.monthAt(now.Add(-closingTime)) > month
}

func (c Calendar) monthAt(t time.Time) Month { return Month(c.At(t).Day.Month()) }

// earliestChange returns the first instant, from a given one on, at which a new zone can take effect. If the
// new zone is still in a month that has ended in the present one, the change waits until that month has
// ended there too. So a month that has ended never opens again.
func (c Calendar) earliestChange(zone *time.Location, from time.Time) time.Time {
	year, month, _ := c.At(from).Time.Date()
	begins := time.Date(year, month, 1, 0, 0, 0, 0, zone)
	if begins.Month() != month { // Summer time skips that midnight.
		_, begins = begins.ZoneBounds()
	}
	if len(c.eras) > 0 && begins.After(from) {
		return begins.UTC()
	}
	return from.UTC()
}
