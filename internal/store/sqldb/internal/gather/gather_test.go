package gather

import (
	"testing"

	"github.com/stretchr/testify/require"
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

// disk is what the functions below act on. They cannot be closures.
var disk struct {
	full            bool
	written, synced string
}

func writeToDisk(_ *libc.TLS, _, data uintptr, size int32, _ int64) int32 {
	if disk.full {
		return sqlite3.SQLITE_FULL
	}
	disk.written += string(libc.GoBytes(data, int(size)))
	return sqlite3.SQLITE_OK
}

func syncDisk(*libc.TLS, uintptr, int32) int32 {
	disk.synced = disk.written
	return sqlite3.SQLITE_OK
}

// A read can be what finds the disk full, and SQLite may then undo one statement and go on to commit the rest.
func TestBytesThatCouldNotBeWrittenAreStillOwedAtTheSync(t *testing.T) {
	const handle = 1
	tls := libc.NewTLS()
	defer tls.Close()
	page, err := libc.CString("page")
	require.NoError(t, err)
	defer libc.Xfree(tls, page)
	w := &wal{log: file{handle, &methods{FxWrite: pointerTo(writeToDisk), FxSync: pointerTo(syncDisk)}}, parts: allocate[parts](tls)}
	defer libc.Xfree(tls, addressOf(w.parts))
	wals.Store(w.log.handle, w)
	defer wals.Delete(w.log.handle)

	disk.full, disk.written = true, ""
	require.EqualValues(t, sqlite3.SQLITE_OK, xWrite(tls, handle, page, 4, 0))
	require.EqualValues(t, sqlite3.SQLITE_FULL, xRead(tls, handle, page, 4, 0))
	require.EqualValues(t, sqlite3.SQLITE_FULL, xSync(tls, handle, 0))
	disk.full = false
	require.EqualValues(t, sqlite3.SQLITE_OK, xWrite(tls, handle, page, 2, 4))
	require.EqualValues(t, sqlite3.SQLITE_OK, xSync(tls, handle, 0))
	require.Equal(t, "pagepa", disk.synced)
}
