package runner

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

const appendTakes = 2 * time.Millisecond

// pausesIn returns how often an account pauses in ten seconds of appends with a gap after each.
func pausesIn(a *resident, gap time.Duration) (pauses int) {
	for end := time.Now().Add(10 * time.Second); time.Now().Before(end); time.Sleep(gap) {
		time.Sleep(time.Until(a.quietUntil))
		began := time.Now()
		time.Sleep(appendTakes)
		if a.yield(began); a.quietUntil.After(time.Now()) {
			pauses++
		}
	}
	return pauses
}

func TestOnlyAnAccountThatLeavesNoGapPauses(t *testing.T) {
	for gap, want := range map[time.Duration]int{0: 19, appendTakes: 19, 3 * appendTakes: 0, time.Second: 0} {
		synctest.Test(t, func(t *testing.T) {
			require.Equal(t, want, pausesIn(&resident{}, gap), "with gaps of %s", gap)
		})
	}
}

func TestAnAccountThatAnotherNodeWritesToPausesAfterEveryAppend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := &resident{conflictAt: time.Now()}
		for range 10 {
			time.Sleep(100 * time.Millisecond)
			began := time.Now()
			time.Sleep(appendTakes)
			a.yield(began)
			require.Equal(t, 2*appendTakes, time.Until(a.quietUntil))
			require.True(t, a.behind)
		}
	})
}
