package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
)

// ErrReplaced means that a SQLite database's files are no longer the ones at its path.
var ErrReplaced = errors.New("was deleted or replaced while in use")

// files knows which files a SQLite database has open. SQLite goes on writing to one that has been
// deleted, and all that it commits there is lost when the process ends.
type files struct {
	// paths are those of the database, its write-ahead log and their shared index.
	paths      [3]string
	durability Durability
	held       atomic.Pointer[identity]
	// gone means that the last check failed.
	gone atomic.Bool
	// largest is the size that a log's file has reached. A log only grows, so a smaller file has been
	// copied over it, which leaves it the same file. It is then never trusted again.
	largest atomic.Int64
}

// identity cannot pass to other files, since these are kept open.
type identity [3]fs.FileInfo

// filesAt follows a link to the database, beside whose target SQLite keeps the other two.
func filesAt(path string, durability Durability) (*files, error) {
	target, err := filepath.EvalSymlinks(path)
	return &files{paths: [...]string{path, target + "-wal", target + "-shm"}, durability: durability}, err
}

// hold takes the files that are now at the path for the database's own.
func (f *files) hold() (err error) {
	var found identity
	for i, path := range f.paths {
		if found[i], err = os.Stat(path); err != nil {
			return err
		}
	}
	f.held.Store(&found)
	return nil
}

func (f *files) checkOne(i int) error {
	held := f.held.Load()
	if held == nil {
		return nil
	}
	largest := f.largest.Load()
	now, err := os.Stat(f.paths[i])
	if err == nil && i == 0 && f.durability == Synced && os.SameFile(held[i], now) {
		if now.Size() < largest {
			f.largest.Store(math.MaxInt64)
			err = fs.ErrNotExist
		}
		f.largest.CompareAndSwap(largest, max(largest, now.Size()))
	}
	if errors.Is(err, fs.ErrNotExist) || (err == nil && !os.SameFile(held[i], now)) {
		return fmt.Errorf("%s %w", f.paths[i], ErrReplaced)
	}
	return err
}

// check comes after the work that it vouches for. It passes for a database with no files.
func (f *files) check() (err error) {
	if f == nil {
		return nil
	}
	for i := 0; i < len(f.paths) && err == nil; i++ {
		err = f.checkOne(i)
	}
	if gone := err != nil; gone != f.gone.Load() {
		f.gone.Store(gone)
	}
	return err
}

// recheck comes before work, and costs nothing unless the files are known to have gone.
func (f *files) recheck() error {
	if f == nil || !f.gone.Load() {
		return nil
	}
	return f.check()
}

// clearStrays removes a write-ahead log that has outlived its database, which SQLite would apply to the next.
func (f *files) clearStrays() (err error) {
	if !errors.Is(f.checkOne(0), ErrReplaced) {
		return nil
	}
	for i := 1; i < len(f.paths); i++ {
		if f.checkOne(i) == nil {
			err = errors.Join(err, os.Remove(f.paths[i]))
		}
	}
	return err
}

// sameFiles keeps a pool from mixing connections to the old files with connections to new ones.
type sameFiles struct {
	driver.Connector
	files *files
}

func (s sameFiles) Connect(ctx context.Context) (driver.Conn, error) {
	if err := s.files.check(); err != nil {
		return nil, err
	}
	return s.Connector.Connect(ctx)
}

// Intact returns [ErrReplaced] if a SQLite database's files have been deleted or replaced. Every read and
// write then fails in the same way.
func (db *DB) Intact() error { return db.files.check() }
