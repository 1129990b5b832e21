package forwarded

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain/account"
	"keyledger/domain/settings"
)

// firstMilliseconds is 1973 in milliseconds, and the year 5138 in seconds.
const firstMilliseconds = 100_000_000_000

// WithParams returns a call whose parameters are the members of a JSON object. Other JSON has none.
func WithParams(params string) Call {
	var members map[string]jsontext.Value
	_ = json.Unmarshal([]byte(params), &members)
	call := Call{query: url.Values{}, wholeQuery: true}
	for name, value := range members {
		if value.Kind() != 'n' {
			call.query.Set(name, strings.Trim(string(value), `"`))
		}
	}
	return call
}

// TimeRange returns the seconds from the endpoint's start parameter to its end parameter, rounded up. It
// is 0 for a query with neither, and [account.UnboundedRange] if the span cannot be told.
func (c Call) TimeRange(endpoint settings.Endpoint, now time.Time) int64 {
	startName, endName := endpoint.RangeParams()
	starts, ends := c.query[startName], c.query[endName]
	if endName == "" {
		ends = nil
	}
	if !c.wholeQuery || c.hasLookalike(startName, endName) {
		return account.UnboundedRange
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
		return account.UnboundedRange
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
// for the real ones. The usual names count as such where an endpoint has others.
func (c Call) hasLookalike(start, end string) bool {
	known := []string{"starttime", "endtime", letters(start), letters(cmp.Or(end, start))}
	for name := range c.query {
		if name == start || (name == end && end != "") {
			continue
		}
		sent := letters(name)
		if slices.ContainsFunc(known, func(other string) bool { return strings.EqualFold(sent, other) }) {
			return true
		}
	}
	return false
}

func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return r
	}, name)
}
