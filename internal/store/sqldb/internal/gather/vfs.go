package gather

import (
	"runtime"
	"sync"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

const name = "keyledger-gather"

type (
	methods  = sqlite3.Tsqlite3_io_methods
	transfer = func(tls *libc.TLS, handle, data uintptr, size int32, offset int64) int32
	opener   = func(tls *libc.TLS, vfs, path, handle uintptr, flags int32, outFlags uintptr) int32
)

var (
	// baseVFS is the default VFS. It is set before ours is registered.
	baseVFS uintptr
	// wals has each open [wal] under the handles of both its files.
	wals sync.Map
)

// VFS registers the VFS and returns its name. Where it is not to be had, which is anywhere but on Linux, the
// name is empty.
func VFS() string { return register() }

var register = sync.OnceValue(func() string {
	if runtime.GOOS != "linux" {
		return ""
	}
	tls := libc.NewTLS()
	defer tls.Close()
	baseVFS = sqlite3.Xsqlite3_vfs_find(tls, 0)
	vfs := allocate[sqlite3.Tsqlite3_vfs](tls)
	text, err := libc.CString(name)
	if baseVFS == 0 || vfs == nil || err != nil {
		return ""
	}
	*vfs = *at[sqlite3.Tsqlite3_vfs](baseVFS)
	vfs.FzName, vfs.FxOpen = text, pointerTo[opener](xOpen)
	if sqlite3.Xsqlite3_vfs_register(tls, addressOf(vfs), 0) != sqlite3.SQLITE_OK {
		return ""
	}
	return name
})

// parts is what a [wal] keeps in SQLite's memory.
type parts struct {
	log, db methods
	buffer  [capacity]byte
}

// file is one that the default VFS has opened, with that VFS's methods for it.
type file struct {
	handle uintptr
	base   *methods
}

func fileAt(handle uintptr) file {
	return file{handle, at[methods](at[sqlite3.Tsqlite3_file](handle).FpMethods)}
}

func (f file) use(table *methods) { at[sqlite3.Tsqlite3_file](f.handle).FpMethods = addressOf(table) }

func walOf(handle uintptr) *wal {
	found, _ := wals.Load(handle)
	return found.(*wal)
}

// xOpen leaves a log as the default VFS has opened it, if it cannot gather its writes.
func xOpen(tls *libc.TLS, _, path, handle uintptr, flags int32, outFlags uintptr) int32 {
	code := function[opener](at[sqlite3.Tsqlite3_vfs](baseVFS).FxOpen)(tls, baseVFS, path, handle, flags, outFlags)
	if code != sqlite3.SQLITE_OK || flags&sqlite3.SQLITE_OPEN_WAL == 0 {
		return code
	}
	w := &wal{log: fileAt(handle), db: fileAt(sqlite3.Xsqlite3_database_file_object(tls, path))}
	// Without this property SQLite pads a commit, and writes some of the padding after the sync.
	if function[func(*libc.TLS, uintptr) int32](w.db.base.FxDeviceCharacteristics)(tls, w.db.handle)&sqlite3.SQLITE_IOCAP_POWERSAFE_OVERWRITE == 0 {
		return code
	}
	if w.parts = allocate[parts](tls); w.parts == nil {
		return code
	}
	log, db := &w.parts.log, &w.parts.db
	*log, *db = *w.log.base, *w.db.base
	log.FxWrite, log.FxSync, log.FxRead = pointerTo(xWrite), pointerTo(xSync), pointerTo(xRead)
	log.FxFileSize, log.FxTruncate, log.FxClose = pointerTo(xFileSize), pointerTo(xTruncate), pointerTo(xClose)
	db.FxShmLock = pointerTo(xShmLock)
	wals.Store(w.log.handle, w)
	wals.Store(w.db.handle, w)
	w.log.use(log)
	w.db.use(db)
	return code
}

// xClose comes before the database's file is closed, and after any transaction has ended.
func xClose(tls *libc.TLS, handle uintptr) int32 {
	w := walOf(handle)
	for _, f := range [...]file{w.log, w.db} {
		f.use(f.base)
		wals.Delete(f.handle)
	}
	libc.Xfree(tls, addressOf(w.parts))
	return function[func(*libc.TLS, uintptr) int32](w.log.base.FxClose)(tls, handle)
}
