package usagefile_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/usagefile"
)

// column reads cells as one column of a table, and returns them as show writes them, or else the error.
func column(t *testing.T, header, separator string, cells []string, options Options, show func(usagefile.Record) any) string {
	t.Helper()
	content := header + separator + "outputTokens\n"
	for _, cell := range cells {
		content += `"` + cell + `"` + separator + "\n"
	}
	if header == "at" {
		content = strings.ReplaceAll(content, separator+"\n", separator+"1\n")
	}
	options.KeyID, options.Model = "k", "m"
	records, _, err := read(t, content, options)
	if err != nil {
		return err.Error()
	}
	var shown []string
	for _, record := range records {
		shown = append(shown, fmt.Sprint(show(record)))
	}
	return strings.Join(shown, " ")
}

func times(t *testing.T, options Options, cells ...string) string {
	return column(t, "at", ",", cells, options, func(r usagefile.Record) any { return r.At.Format(time.RFC3339Nano) })
}

func in(t *testing.T, name string) Options {
	zone, err := time.LoadLocation(name)
	require.NoError(t, err)
	return Options{Zone: zone}
}

func TestCommonSpellingsOfATime(t *testing.T) {
	for want, cells := range map[string][]string{
		"2025-03-14T13:30:00Z": {
			"2025-03-14T13:30:00", "2025-03-14 13:30", "2025-03-14t13:30:00z", "2025/3/14 13:30:00", "2025.03.14 13:30", "20250314133000", "20250314T133000Z",
			"2025-03-14 19:00:00+05:30", "2025-03-14T09:30:00-0400", "2025-03-14 21:30:00+08", "2025-03-14 21:30 UTC+8", "2025-03-14 13:30:00 +0000 UTC",
			"2025-03-14 13:00 -00:30", "14/03/2025 13:30", "3/14/2025, 1:30:00\u202fPM", "3/14/25 1:30pm", "14.03.25 13:30", "14 Mar 2025 13:30", "14-Mar-25 13:30",
			"2025 March 14 13:30", "March 14th, 2025 at 1:30 p.m.", "Fri, 14 Mar 2025 13:30:00 GMT", "Fri Mar 14 2025 14:30:00 GMT+0100 (Central European Time)",
			"14/Mar/2025:13:30:00 +0000", "2025年3月14日 13:30", "2025年3月14日13:30", "2025/3/14 下午1:30", "２０２５-03-14 13：30",
			"45730.5625", "45730,56249999", "1741959000", "1741959000000", "1741959000000000000",
		},
		"2025-03-14T00:00:00Z":        {"2025-03-14", "20250314", "45730", "Mar 14, 2025", "2025-03-14 12:00 AM"},
		"2025-08-01T09:00:00Z":        {"2025 August 1st 9:00", "2025, 1 August 09:00"},
		"2025-03-14T12:00:00Z":        {"2025-03-14 12:00 PM"},
		"2025-03-14T13:30:00.123456Z": {"2025-03-14 13:30:00.1234567", "14.03.2025 13:30:00,123456", "1741959000.123456", "1741959000123456"},
	} {
		for _, cell := range cells {
			assert.Equal(t, want, times(t, Options{}, cell), cell)
		}
	}
	for cell, want := range map[string]string{
		"yesterday": "is not a date", "2025-02-30": "is not a date", "13:30": "is not a date", "Mar 14": "is not a date", "2025": "is not a date",
		"2025-03-14 25:00": "is not a time of day", "2025-03-14 13:30 PM": "is not a time of day",
		"2026-07-15 12:05:01": "more than five minutes ahead", "1969-12-31": "between the years", "2025-03-14 13:30 CST": "--timezone",
	} {
		assert.Contains(t, times(t, Options{}, cell), want, cell)
	}
}

func TestTheOrderOfDayAndMonthIsNeverGuessed(t *testing.T) {
	require.Equal(t, `line 2: at "01/02/2025" could be 1 February 2025 or 2 January 2025; choose with --date-order dmy or --date-order mdy`, times(t, Options{}, "01/02/2025"))
	require.Contains(t, times(t, Options{}, "25/03/14"), "--date-order ymd")
	require.Contains(t, times(t, Options{}, "01/02/2025", "13/02/2025", "02/13/2025"), "--date-order", "a file that mixes both settles nothing")
	require.Contains(t, times(t, Options{DateOrder: "mdy"}, "13/02/2025"), "is not a date under --date-order mdy")

	require.Equal(t, "2025-02-01T00:00:00Z 2025-02-13T00:00:00Z", times(t, Options{}, "01/02/2025", "13/02/2025"))
	require.Equal(t, "2025-01-02T00:00:00Z 2025-02-13T00:00:00Z", times(t, Options{}, "01/02/2025", "02/13/2025"))
	require.Equal(t, "2025-01-02T00:00:00Z", times(t, Options{DateOrder: "mdy"}, "01/02/2025"))
	require.Equal(t, "2025-03-14T00:00:00Z", times(t, Options{DateOrder: "ymd"}, "25/03/14"))
	require.Equal(t, "2025-02-02T00:00:00Z", times(t, Options{}, "02/02/2025"))
	require.Equal(t, "2025-02-01T00:00:00Z", times(t, Options{}, "01.02.2025"))
}

func TestATimeWithNoZoneIsInTheGivenOne(t *testing.T) {
	require.Equal(t, "2025-03-14T00:00:00Z 2025-03-14T08:00:00Z 2025-03-13T16:00:00Z 2025-03-14T00:00:00Z",
		times(t, in(t, "Asia/Shanghai"), "2025-03-14 08:00:00", "2025-03-14 08:00Z", "2025-03-14", "2025-03-14 08:00 CST"))
	require.Equal(t, "2025-09-07T04:00:00Z", times(t, in(t, "America/Santiago"), "2025-09-07"), "that day had no midnight")

	newYork := in(t, "America/New_York")
	require.Contains(t, times(t, newYork, "2025-03-09 02:30:00"), "never happened in America/New_York")
	require.Contains(t, times(t, newYork, "2025-11-02 01:30:00"), "--repeated-hour")
	require.Equal(t, "2025-11-02T06:30:00Z 2025-11-02T07:00:00Z", times(t, newYork, "2025-11-02 01:30 EST", "2025-11-02 02:00"))
	for which, want := range map[string]string{"first": "2025-11-02T05:30:00Z", "second": "2025-11-02T06:30:00Z"} {
		newYork.RepeatedHour = which
		require.Equal(t, want, times(t, newYork, "2025-11-02 01:30:00"))
	}
}

func TestNumbersAreReadOneWayOrRefused(t *testing.T) {
	const unclear = "--decimal point or --decimal comma"
	for _, c := range []struct{ header, separator, decimal, cells, want string }{
		{"inputTokens", ",", "", "1,000|12.0|1.2E+3|１２|+5", "1000 12 1200 12 5"},
		{"inputTokens", ",", "", "1 200|1\u00a0200|1'200|12,34,567|1,200.00", "1200 1200 1200 1234567 1200"},
		{"inputTokens", ";", "", "1.200|12.000", "1200 12000"},
		{"inputTokens", "\t", "", "12,000|7", "12000 7"},
		{"inputTokens", ";", "", "12.000|1200.000", "12 1200"},
		{"inputTokens", ";", "comma", "12.000", "12000"},
		{"inputTokens", ";", "", "12.000|7.000", "!" + unclear},
		{"inputTokens", ",", "", "1.200", "!" + unclear},
		{"inputTokens", ",", "", "1.5", "!not a whole number"},
		{"inputTokens", ",", "", "1,20", "!not a whole number"},
		{"inputTokens", ",", "", "1,2,3", "!is not a number"},
		{"inputTokens", ",", "", "-", "!is not a number"},
		{"inputTokens", ",", "", "1.2k", "!is not a number"},
		{"inputTokens", ",", "", "$12", "!is money"},
		{"inputTokens", ",", "", "-1", "!must be from 0 to"},
		{"inputTokens", ",", "", "100000000001", "!must be from 0 to"},
		{"inputTokens", ",", "", "1e999", "!not a whole number"},
		{"cost", ",", "", "1.125|$1,234.5|.5|1e-7|0.00123456789012345", "1.125 1234.5 0.5 0.0000001 0.00123456789"},
		{"cost", ";", "", "1.125|0,25|1,125", "1125 0.25 1.125"},
		{"cost", ";", "", "1.125|0.25", "1.125 0.25"},
		{"cost", ",", "comma", "1,125", "1.125"},
		{"cost", ";", "", "1.125", "!" + unclear},
		{"cost", ",", "", "1,125", "!" + unclear},
		{"cost", ";", "", "1,125|0.25|0,25", "!" + unclear},
		{"cost", ";", "point", "0,25", "!wrong decimal mark"},
		{"cost", ",", "", "€5", "!is not an amount of dollars"},
	} {
		got := column(t, c.header, c.separator, strings.Split(c.cells, "|"), Options{Decimal: c.decimal}, func(r usagefile.Record) any {
			if r.Cost != nil {
				return r.Cost
			}
			return r.Tokens.Input
		})
		if message, refused := strings.CutPrefix(c.want, "!"); refused {
			require.Contains(t, got, message, c)
		} else {
			require.Equal(t, c.want, got, c)
		}
	}
}
