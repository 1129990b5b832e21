package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMemoryThatStaysEarnsMoreRoomToGrowThanABurst(t *testing.T) {
	var recent memoryUse
	after := func(times int, usedMiB int64) (ceilingMiB int64) {
		for range times {
			ceilingMiB = recent.ceiling(usedMiB<<20) >> 20
		}
		return ceilingMiB
	}
	require.EqualValues(t, 144, after(looks, 20))
	require.EqualValues(t, 144, after(looks-1, 50), "a burst")
	require.EqualValues(t, 250, after(1, 50), "it has stayed")
	require.EqualValues(t, 275, after(1, 110), "a large burst")
	require.EqualValues(t, 300, after(looks, 100))
	require.EqualValues(t, 1500, after(1, 1000), "what is in use always fits")
	require.EqualValues(t, 144, after(1, 20))
}
