package sqldb_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

func TestExecEachWritesEveryRowOrFailsTheTransaction(t *testing.T) {
	db, err := sqldb.OpenSQLite(t.Context(), filepath.Join(t.TempDir(), "rows.db"), sqldb.Synced)
	require.NoError(t, err)
	defer db.Close()
	insert := func(values ...any) error {
		return db.Write(t.Context(), func(tx *sqldb.Tx) error { return tx.ExecEach(`INSERT INTO notes VALUES (?, ?)`, 2, values) })
	}
	require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error { return tx.Exec(`CREATE TABLE notes (id INTEGER PRIMARY KEY, note TEXT)`) }))

	require.NoError(t, insert())
	require.NoError(t, insert(1, account.Active, 2, nil, int64(3), "third"))
	require.ErrorContains(t, insert(4, "new", 1, "taken", 5, "new"), "UNIQUE")
	require.ErrorContains(t, insert(4, "new", 5, struct{}{}), "parameter 2")
	require.ErrorContains(t, insert(4, "new", 5), "missing argument", "a short row must not take the last one's values")

	var notes []string
	require.NoError(t, db.Query(t.Context(), func(tx *sqldb.Tx) error {
		return tx.Select(&notes, `SELECT coalesce(note, 'null') FROM notes ORDER BY id`)
	}))
	require.Equal(t, []string{"active", "null", "third"}, notes)
}
