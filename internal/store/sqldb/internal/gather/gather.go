// Package gather is a SQLite VFS that writes a commit to the write-ahead log in one piece. SQLite makes two
// system calls for each page, and a commit for many accounts has an index page for each of them.
//
// It is the default VFS in all else, and the files get the same bytes in the same order. It is only for a
// connection with synchronous=FULL, on which SQLite syncs a commit before anyone may see it. Three rules do
// the rest:
//
//   - Bytes wait only until the next thing that is done to the log, other than a write that continues them.
//   - If they cannot be written, that thing fails and they go on waiting, so no sync succeeds over a hole.
//   - What still waits when the write lock is released was rolled back. It is dropped, since its place in
//     the file now belongs to the next writer.
//
// The last rule needs the normal locking mode, since the exclusive one never releases the lock. A write that
// failed may succeed before that release, so a failed commit's outcome is unknown, as after a failed sync.
package gather

import (
	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// capacity is the most that the default VFS writes at once. The largest page is half of it.
	capacity = 128<<10 - 1
	// writeLock is the write lock's slot in the log's shared index.
	writeLock = 0
)

// wal is one connection's write-ahead log. SQLite never uses it from two goroutines at once.
type wal struct {
	// The log's locks are taken through the database's file.
	log, db file
	parts   *parts
	// The first held bytes of the buffer belong in the file at offset.
	held   int32
	offset int64
}

func (w *wal) flush(tls *libc.TLS) int32 {
	if w.held == 0 {
		return sqlite3.SQLITE_OK
	}
	code := function[transfer](w.log.base.FxWrite)(tls, w.log.handle, addressOf(&w.parts.buffer), w.held, w.offset)
	if code == sqlite3.SQLITE_OK {
		w.held = 0
	}
	return code
}

// The functions below stand in for the members of sqlite3_io_methods with the same names.

func xWrite(tls *libc.TLS, handle, data uintptr, size int32, offset int64) int32 {
	w := walOf(handle)
	if offset != w.offset+int64(w.held) || w.held+size > capacity {
		if code := w.flush(tls); code != sqlite3.SQLITE_OK {
			return code
		}
		w.offset = offset
	}
	copy(w.parts.buffer[w.held:w.held+size], libc.GoBytes(data, int(size)))
	w.held += size
	return sqlite3.SQLITE_OK
}

func xSync(tls *libc.TLS, handle uintptr, flags int32) int32 {
	w := walOf(handle)
	if code := w.flush(tls); code != sqlite3.SQLITE_OK {
		return code
	}
	return function[func(*libc.TLS, uintptr, int32) int32](w.log.base.FxSync)(tls, handle, flags)
}

func xRead(tls *libc.TLS, handle, into uintptr, size int32, offset int64) int32 {
	w := walOf(handle)
	if code := w.flush(tls); code != sqlite3.SQLITE_OK {
		return code
	}
	return function[transfer](w.log.base.FxRead)(tls, handle, into, size, offset)
}

func xFileSize(tls *libc.TLS, handle, into uintptr) int32 {
	w := walOf(handle)
	if code := w.flush(tls); code != sqlite3.SQLITE_OK {
		return code
	}
	return function[func(*libc.TLS, uintptr, uintptr) int32](w.log.base.FxFileSize)(tls, handle, into)
}

func xTruncate(tls *libc.TLS, handle uintptr, size int64) int32 {
	w := walOf(handle)
	if code := w.flush(tls); code != sqlite3.SQLITE_OK {
		return code
	}
	return function[func(*libc.TLS, uintptr, int64) int32](w.log.base.FxTruncate)(tls, handle, size)
}

func xShmLock(tls *libc.TLS, handle uintptr, slot, slots, flags int32) int32 {
	w := walOf(handle)
	if slot == writeLock && flags&sqlite3.SQLITE_SHM_UNLOCK != 0 {
		w.held = 0
	}
	return function[func(*libc.TLS, uintptr, int32, int32, int32) int32](w.db.base.FxShmLock)(tls, handle, slot, slots, flags)
}
