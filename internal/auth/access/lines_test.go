package access

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALineKeepsItsOrderAndLeavesNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var lines Lines
		leaveFirst, err := lines.Enter(t.Context(), "one")
		require.NoError(t, err)
		var served []int
		impatient, giveUp := context.WithCancel(t.Context())
		defer giveUp()
		for i, ctx := range []context.Context{t.Context(), impatient, t.Context()} {
			go func() {
				if leave, err := lines.Enter(ctx, "one"); err != nil {
					assert.ErrorIs(t, err, context.Canceled)
				} else {
					served = append(served, i)
					leave()
				}
			}()
			synctest.Wait()
		}
		leaveOther, err := lines.Enter(t.Context(), "other")
		require.NoError(t, err)
		leaveOther()
		giveUp()
		synctest.Wait()
		require.Empty(t, served)

		leaveFirst()
		synctest.Wait()
		require.Equal(t, []int{0, 2}, served)
		require.Empty(t, lines.busy)
	})
}
