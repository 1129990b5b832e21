package sqldb

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestScratchFilesGoToTheTemporaryFolderThatTheProcessChose(t *testing.T) {
	chosen := filepath.Join(t.TempDir(), "it's here")
	require.NoError(t, os.Mkdir(chosen, 0o700))
	t.Setenv("TMPDIR", chosen)
	followTempDir()
	db, err := OpenScratch(t.Context())
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Write(t.Context(), func(tx *Tx) error {
		return tx.Exec(`PRAGMA cache_size = 10; CREATE TABLE filler AS SELECT zeroblob(1 << 20) AS bytes`)
	}))
	open, err := filepath.Glob("/proc/self/fd/*")
	require.NoError(t, err)
	var folders []string
	for _, path := range open {
		target, _ := os.Readlink(path)
		folders = append(folders, filepath.Dir(target))
	}
	require.Contains(t, folders, chosen)
}
