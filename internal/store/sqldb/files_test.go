package sqldb

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestADatabaseMayBeALinkToAnotherDisk(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "elsewhere.db"), filepath.Join(t.TempDir(), "events.db")
	require.NoError(t, os.WriteFile(target, nil, 0o600))
	require.NoError(t, os.Symlink(target, link))
	db, err := OpenSQLite(t.Context(), link, Synced)
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Write(t.Context(), func(tx *Tx) error { return tx.Exec(`CREATE TABLE t (n)`) }))
	require.NoError(t, os.Remove(target+"-wal"))
	require.ErrorIs(t, db.Intact(), ErrReplaced)
}

func TestNothingIsCommittedToALogThatAnOlderOneWasCopiedOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "events.db")
	db, err := OpenSQLite(t.Context(), path, Synced)
	require.NoError(t, err)
	defer db.Close()
	write := func(statement string) error {
		return db.Write(t.Context(), func(tx *Tx) error { return tx.Exec(statement) })
	}
	older, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, write(`CREATE TABLE t AS SELECT zeroblob(100000) AS n`))
	_, err = db.Scrub(t.Context())
	require.NoError(t, err)
	require.NoError(t, db.Intact())

	require.NoError(t, os.WriteFile(path, older, 0o600))
	require.Error(t, write(`INSERT INTO t VALUES (1)`))
	require.ErrorIs(t, db.Intact(), ErrReplaced)
}

// BenchmarkIntact is what each commit pays to know that its files are still the database.
func BenchmarkIntact(b *testing.B) {
	db, err := OpenSQLite(b.Context(), filepath.Join(b.TempDir(), "events.db"), Synced)
	require.NoError(b, err)
	defer db.Close()
	for b.Loop() {
		if err := db.Intact(); err != nil {
			b.Fatal(err)
		}
	}
}
