package access_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/auth/access"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

func TestThrottle(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		clock := testrig.NewClock()
		var nodes [2]*access.Store
		for i := range nodes {
			var err error
			nodes[i], err = access.Open(t.Context(), open(), clock.Now)
			require.NoError(t, err)
		}
		three := access.Throttle{Failures: 3, Span: time.Minute}
		attempt := func(t *testing.T, node int, right bool) error {
			_, err := nodes[node%2].Attempt(t.Context(), t.Name(), three, func() (bool, error) { return right, nil })
			return err
		}

		t.Run("parallel guesses on two nodes cannot outrun the count", func(t *testing.T) {
			outcomes := testrig.Parallel(12, func(i int) error { return attempt(t, i, false) })
			require.Equal(t, map[error]int{nil: 3, access.ErrThrottled: 9}, testrig.Count(outcomes))
		})

		t.Run("a burst of right attempts all pass, even with one failure left", func(t *testing.T) {
			require.NoError(t, errors.Join(attempt(t, 0, false), attempt(t, 0, false)))
			require.NoError(t, errors.Join(testrig.Parallel(8, func(i int) error { return attempt(t, i, true) })...))
			require.NoError(t, attempt(t, 0, false))
			require.ErrorIs(t, attempt(t, 0, true), access.ErrThrottled, "success forgives no earlier failure")
		})

		t.Run("the span begins with the first failure, and refusals do not extend it", func(t *testing.T) {
			require.NoError(t, attempt(t, 0, true))
			clock.Advance(30 * time.Second)
			require.NoError(t, errors.Join(attempt(t, 0, false), attempt(t, 0, false), attempt(t, 0, false)))
			clock.Advance(59 * time.Second)
			require.ErrorIs(t, attempt(t, 1, true), access.ErrThrottled)
			clock.Advance(time.Second)
			require.NoError(t, attempt(t, 1, true))
		})

		t.Run("an attempt that was never decided is no failure", func(t *testing.T) {
			for range 4 {
				ctx, hangUp := context.WithCancel(t.Context())
				_, err := nodes[0].Attempt(ctx, t.Name(), three, func() (bool, error) {
					hangUp()
					return false, ctx.Err()
				})
				require.ErrorIs(t, err, context.Canceled)
			}
			require.NoError(t, attempt(t, 0, true))
		})
	})
}
