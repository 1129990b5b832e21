package owned_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain/price"
	"keyledger/internal/store/owned"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

func TestAnIDIsItsOwnersAloneUntilItExpiresOrIsForgotten(t *testing.T) {
	t.Parallel()
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		db, clock := open(), testrig.NewClock()
		store, err := owned.Open(t.Context(), db, clock.Now)
		require.NoError(t, err)
		find := func(owner owned.Owner, ids ...string) map[string]price.EarlierCall {
			found, err := store.Find(t.Context(), owner, ids)
			require.NoError(t, err)
			return found
		}
		rows := func() (count int) {
			require.NoError(t, db.Query(t.Context(), func(tx *sqldb.Tx) error {
				_, err := tx.Get(&count, `SELECT count(*) FROM owned_ids`)
				return err
			}))
			return count
		}
		one, other := owned.Owner{Account: "one", Upstream: "u"}, owned.Owner{Account: "other", Upstream: "u"}
		call := price.EarlierCall{ID: "c", Input: 3, Output: 2, Hides: true}
		for _, err := range testrig.Parallel(50, func(n int) error {
			ids := []string{"same\x00"}
			for i := range 50 {
				ids = append(ids, fmt.Sprint(n, "-", i))
			}
			return store.Add(t.Context(), one, ids, call)
		}) {
			require.NoError(t, err)
		}
		assert.Equal(t, map[string]price.EarlierCall{"7-7": call, "same\x00": call}, find(one, "7-7", "same\x00", "none"))
		assert.Empty(t, find(other, "7-7"))
		assert.Empty(t, find(owned.Owner{Account: "one", Upstream: "elsewhere"}, "7-7"))

		clock.Advance(30*24*time.Hour - time.Second)
		require.NoError(t, store.Add(t.Context(), other, []string{"later"}, call))
		require.NoError(t, store.Sweep(t.Context()))
		require.NoError(t, store.Forget(t.Context(), "nobody"))
		assert.Equal(t, 2502, rows())
		clock.Advance(time.Second)
		assert.Empty(t, find(one, "7-7"))
		require.NoError(t, store.Sweep(t.Context()))
		assert.Equal(t, 1, rows())
		require.NoError(t, store.Forget(t.Context(), other.Account))
		assert.Zero(t, rows())

		require.NoError(t, db.Close())
		require.Error(t, store.Add(t.Context(), one, []string{"lost"}, call))
	})
}
