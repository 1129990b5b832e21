package sqlsnapshot_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/history"
	"keyledger/internal/store/snapshot"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

func TestTheIndexCanRunAheadOfTheState(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		store, err := sqlsnapshot.Open(t.Context(), open())
		require.NoError(t, err)
		save := func(covered, length int64, state, key string) {
			saved := snapshot.Snapshot{Account: "a", Tip: history.Tip{Length: length}, State: state, Proof: state}
			require.NoError(t, store.Save(t.Context(), saved, covered, snapshot.Revisions{key: length - 1}))
		}
		save(0, 10, "", "first")
		_, found, err := store.Load(t.Context(), "a")
		require.NoError(t, err)
		require.False(t, found)

		save(10, 30, "", "third")
		save(10, 20, "another node's", "second")
		loaded, _, err := store.Load(t.Context(), "a")
		require.NoError(t, err)
		require.Equal(t, "another node's", loaded.Proof)
		revisions, err := store.Find(t.Context(), "a", 30, []string{"first", "second", "third"})
		require.NoError(t, err)
		require.Equal(t, snapshot.Revisions{"first": 9, "second": 19, "third": 29}, revisions)
	})
}
