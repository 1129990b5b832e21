package access_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/auth/access"
	"keyledger/internal/testrig"
)

func TestAnAllowanceComesBackEvenly(t *testing.T) {
	a, now := access.NewAllowance(60, time.Hour), testrig.NewClock().Now()
	taken := func(subject string) int {
		return testrig.Count(testrig.Parallel(100, func(int) bool { return a.Take(subject, 1, now) }))[true]
	}
	require.False(t, a.Spent("one", now))
	require.Equal(t, 60, taken("one"))
	require.True(t, a.Spent("one", now))
	require.Equal(t, 60, taken("other"))
	now = now.Add(5 * time.Minute)
	require.Equal(t, 5, taken("one"))
	now = now.AddDate(1, 0, 0)
	require.Equal(t, 60, taken("one"), "it is not saved up")
	now = now.AddDate(-1, 0, 0)
	require.Zero(t, taken("one"))
	now = now.Add(2 * time.Hour)
	require.Equal(t, 60, taken("one"), "a clock that was a year ahead costs two spans")
}
