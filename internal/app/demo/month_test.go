package demo

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The guide to closing a month depends on this.
func TestTheHistoryReachesIntoLastMonthOnEveryDay(t *testing.T) {
	for today := time.Date(2028, 1, 1, 0, 0, 0, 0, time.UTC); today.Year() == 2028; today = today.Add(day) {
		require.NotEqual(t, today.Month(), today.Add(-historyDays*day).Month(), today)
	}
}
