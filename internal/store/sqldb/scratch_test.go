package sqldb_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
)

func TestAScratchDatabaseSpillsToAPrivateFileWithNoName(t *testing.T) {
	db, err := sqldb.OpenScratch(t.Context())
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error {
		return tx.Exec(`CREATE TABLE filler AS
			WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40) SELECT zeroblob(1 << 20) AS bytes FROM n`)
	}))
	var rows int
	require.NoError(t, db.Read(t.Context(), func(tx *sqldb.Tx) error {
		_, err := tx.Get(&rows, `SELECT count(*) FROM filler`)
		return err
	}))
	require.Equal(t, 40, rows)
	if runtime.GOOS != "linux" {
		return // Only there can a process list its open files.
	}
	open, err := filepath.Glob("/proc/self/fd/*")
	require.NoError(t, err)
	var modes []os.FileMode
	for _, path := range open {
		target, _ := os.Readlink(path)
		if info, err := os.Stat(path); err == nil && strings.HasSuffix(target, "(deleted)") && info.Size() > 1<<20 {
			modes = append(modes, info.Mode().Perm())
		}
	}
	require.Equal(t, []os.FileMode{0o600}, modes)
}
