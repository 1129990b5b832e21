// Package testrig gives tests real stores and a clock that they control. It is never linked into the product.
package testrig

import (
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
)

// Skip skips a test for want of something that scripts/test provides, and which fails a skipped test.
func Skip(t testing.TB, missing string) {
	t.Helper()
	t.Skipf("needs %s; scripts/test provides it", missing)
}

// Long leaves a slow test out of go test -short.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// Program returns the path of a program that a test runs, or skips the test.
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil && !testing.Short() {
			return path
		}
	}
	Skip(t, name)
	return ""
}

// EachDB runs a test on an empty SQLite database and an empty PostgreSQL one. Each call of open makes a
// new set of connections to that database.
func EachDB(t *testing.T, test func(t *testing.T, open func() *sqldb.DB)) {
	t.Helper()
	run := func(t *testing.T, connect func() (*sqldb.DB, error)) {
		test(t, func() *sqldb.DB {
			db, err := connect()
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, db.Close()) })
			return db
		})
	}
	t.Run("sqlite", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "test.db")
		run(t, func() (*sqldb.DB, error) { return sqldb.OpenSQLite(t.Context(), path, sqldb.Synced) })
	})
	t.Run("postgres", func(t *testing.T) {
		address := PostgresURL(t)
		run(t, func() (*sqldb.DB, error) { return sqldb.OpenPostgres(t.Context(), address, sqldb.Serving) })
	})
}

// Clock is a clock that moves only when it is told to.
type Clock struct {
	mu  sync.Mutex
	now time.Time
}

// NewClock returns a clock at noon UTC on 15 July 2026.
func NewClock() *Clock { return &Clock{now: time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC)} }

// Now returns the time that the clock shows.
func (c *Clock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

// Set moves the clock to a time, which may be in its past.
func (c *Clock) Set(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = now
}

// Advance moves the clock on.
func (c *Clock) Advance(by time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = c.now.Add(by)
}

// Parallel runs n calls at once, and returns their results in order.
func Parallel[T any](n int, call func(i int) T) []T {
	results, start := make([]T, n), make(chan struct{})
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() {
			<-start
			results[i] = call(i)
		})
	}
	close(start)
	all.Wait()
	return results
}

// Count returns how often each value occurs.
func Count[T comparable](values []T) map[T]int {
	counts := map[T]int{}
	for _, value := range values {
		counts[value]++
	}
	return counts
}
