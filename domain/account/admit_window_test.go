package account

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestWindowAgreesWithAListOfEveryAdmission(t *testing.T) {
	gaps := rapid.SampledFrom([]time.Duration{0, 0, time.Microsecond, time.Second, 17 * time.Second, time.Minute - time.Microsecond, time.Minute})
	rapid.Check(t, func(t *rapid.T) {
		var window Window
		var admitted []time.Time
		now := time.Unix(1_800_000_000, 0)
		inLastMinute := func(at time.Time) (count int64) {
			for _, earlier := range admitted {
				if at.Sub(earlier) < time.Minute {
					count++
				}
			}
			return count
		}
		for range rapid.IntRange(1, 80).Draw(t, "requests") {
			now = now.Add(gaps.Draw(t, "gap"))
			rate := rapid.Int64Range(1, 6).Draw(t, "rate")
			wait := window.wait(rate, now)
			require.Less(t, inLastMinute(now.Add(wait)), rate, "waiting is enough")
			if wait > 0 {
				require.GreaterOrEqual(t, inLastMinute(now.Add(wait-time.Microsecond)), rate, "no shorter wait is")
				continue
			}
			window.record(now, true)
			admitted = append(admitted, now)
		}
	})
}

func TestAKeyWithNoRateKeepsAMarkASecondAndStillCountsUnderANewOne(t *testing.T) {
	var window Window
	now := time.Unix(1_800_000_000, 0)
	for range 200_000 {
		now = now.Add(time.Millisecond)
		window.record(now, false)
	}
	assert.LessOrEqual(t, len(window.Marks), 61)
	assert.Positive(t, window.wait(60_000, now))
	assert.Zero(t, window.wait(61_001, now))
}
