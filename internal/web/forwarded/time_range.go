package forwarded

import (
	"strconv"
	"strings"
	"time"
	"unicode"

	"keyledger/domain"
)

// firstMilliseconds is 1973 in milliseconds, and the year 5138 in seconds.
const firstMilliseconds = 100_000_000_000

// TimeRange returns the seconds from start_time to end_time, rounded up. It is 0 for a query with
// neither, and [domain.UnboundedRange] if the span cannot be told.
func (c Call) TimeRange(now time.Time) int64 {
	starts, ends := c.query["start_time"], c.query["end_time"]
	if !c.wholeQuery || c.hasLookalike() {
		return domain.UnboundedRange
	} else if starts == nil && ends == nil {
		return 0
	}
	start, step, readable := readTime(starts)
	// The present is taken no more finely than the start, so that "the last hour" is an hour.
	end := now.Truncate(step).UnixMilli()
	if ends != nil && readable {
		end, _, readable = readTime(ends)
	}
	if !readable || end < start {
		return domain.UnboundedRange
	}
	return (end - start + 999) / 1000
}

func readTime(values []string) (unixMilli int64, step time.Duration, ok bool) {
	if len(values) != 1 {
		return 0, 0, false
	}
	number, err := strconv.ParseUint(values[0], 10, 53)
	if number < firstMilliseconds {
		return int64(number) * 1000, time.Second, err == nil
	}
	return int64(number), time.Millisecond, err == nil
}

// hasLookalike finds names such as START_TIME, start.time and end_time[], which some frameworks take
// for the real ones.
func (c Call) hasLookalike() bool {
	for name := range c.query {
		if name == "start_time" || name == "end_time" {
			continue
		}
		letters := strings.Map(func(r rune) rune {
			if !unicode.IsLetter(r) {
				return -1
			}
			return r
		}, name)
		if strings.EqualFold(letters, "starttime") || strings.EqualFold(letters, "endtime") {
			return true
		}
	}
	return false
}
