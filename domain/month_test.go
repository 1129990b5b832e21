package domain

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func zoneNamed(t *testing.T, name string) *time.Location {
	zone, err := time.LoadLocation(name)
	require.NoError(t, err)
	return zone
}

func TestNoChangeOfZoneOpensAnEndedMonthAgain(t *testing.T) {
	// In Asunción, October 2023 began at one o'clock, as summer time did.
	end := time.Date(2023, 10, 1, 0, 0, 0, 0, time.UTC)
	names := []string{"Pacific/Kiritimati", "Asia/Shanghai", "UTC", "America/Asuncion", "Pacific/Pago_Pago"}
	for _, before := range names {
		for _, after := range names {
			from, to := zoneNamed(t, before), zoneNamed(t, after)
			for asked := end.Add(-15*time.Hour - 30*time.Second); before != after && asked.Before(end.Add(13*time.Hour)); asked = asked.Add(time.Hour) {
				old := Calendar{}.With(from, time.Time{})
				set := old.SetZone(to, asked)[0].(*TimezoneSet)
				if old.monthAt(asked.Add(ZoneNotice)) <= (Calendar{}).With(to, time.Time{}).monthAt(asked.Add(ZoneNotice)) {
					require.Equal(t, asked.Add(ZoneNotice), set.From, "a change that can be made is not put off")
				}
				for _, changed := range []Calendar{old.With(to, set.From), old.With(to, asked.AddDate(1, 0, 0)).Corrected(asked)} {
					for at := asked; at.Before(end.Add(13 * time.Hour)); at = at.Add(10 * time.Minute) {
						require.LessOrEqual(t, changed.monthAt(at), changed.monthAt(at.Add(10*time.Minute)), "%s to %s at %s", before, after, asked)
					}
				}
			}
		}
	}
}

func TestAMonthIsNotFinalWhileSummerTimeHasBroughtItBack(t *testing.T) {
	// In St. John's, 00:01 on 1 November 2009 became 23:01 on 31 October.
	calendar, midnight := Calendar{}.With(zoneNamed(t, "America/St_Johns"), time.Time{}), time.Date(2009, 11, 1, 2, 30, 0, 0, time.UTC)
	for minutes := range 70 {
		require.Equal(t, minutes >= 65, calendar.Final("2009-10", midnight.Add(time.Duration(minutes)*time.Minute)), minutes)
	}
}

func TestAZoneChangeGivesNoticeAndLeavesThePastAlone(t *testing.T) {
	tokyo, changed := time.FixedZone("Tokyo", 9*3600), time.Date(2026, 7, 31, 20, 0, 0, 0, time.UTC)
	calendar := Calendar{}.With(time.UTC, changed.AddDate(0, -1, 0))
	set := calendar.SetZone(tokyo, changed)[0].(*TimezoneSet)
	calendar = calendar.With(tokyo, set.From)
	assert.Equal(t, Day("2026-07-31"), calendar.At(changed.Add(ZoneNotice-time.Microsecond)).Day)
	assert.Equal(t, Day("2026-08-01"), calendar.At(changed.Add(ZoneNotice)).Day)
	assert.Empty(t, calendar.SetZone(tokyo, changed))
}
