package password

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const hashTime = 30 * time.Millisecond

func hashAs(t *testing.T, g *gate, caller string) error {
	return g.run(InLine(t.Context(), caller), func() { time.Sleep(hashTime) })
}

func TestOneCallersFloodDelaysAnotherByOneTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newGate(1, 256, time.Minute)
		var flood sync.WaitGroup
		for range 300 {
			flood.Go(func() { _ = hashAs(t, g, "flooder") })
		}
		synctest.Wait()
		began := time.Now()
		assert.NoError(t, hashAs(t, g, "other"))
		assert.LessOrEqual(t, time.Since(began), 3*hashTime)
		flood.Wait()
		require.Empty(t, g.lines)
	})
}

func TestASlotRestsOnlyUnderACrowd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for callers, turns := range map[int]int{1 + crowd: 1 + crowd, 1 + crowd + 20: 1 + crowd + 40} {
			g, began := newGate(1, 256, time.Minute), time.Now()
			var all sync.WaitGroup
			for i := range callers {
				all.Go(func() { assert.NoError(t, hashAs(t, g, string(rune(i)))) })
			}
			all.Wait()
			assert.Equal(t, time.Duration(turns)*hashTime, time.Since(began))
		}
	})
}
