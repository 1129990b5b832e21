package gather_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"
	"pgregory.net/rapid"

	"keyledger/internal/store/sqldb/internal/gather"
)

// These tests count and limit the writes of the whole process, so none is parallel.

type database struct {
	*sql.DB
	t    require.TestingT
	path string
}

// open gives one connection, whose cache is so small that pages spill to the log long before their commit.
func open(t require.TestingT, path, vfs string) database {
	db, err := sql.Open("sqlite", "file:"+path+"?vfs="+vfs+"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=cache_size(10)")
	require.NoError(t, err)
	db.SetMaxOpenConns(1)
	d := database{db, t, path}
	d.run(`CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, body TEXT)`)
	return d
}

func (d database) try(script string) error {
	_, err := d.Exec(script) //nolint:noctx // Nothing here waits.
	return err
}

func (d database) run(script string) { require.NoError(d.t, d.try(script), script) }

func (d database) text(query string) (text string) {
	require.NoError(d.t, d.QueryRow(query).Scan(&text)) //nolint:noctx // Nothing here waits.
	return text
}

func (d database) content() string {
	require.Equal(d.t, "ok", d.text(`PRAGMA integrity_check`))
	return d.text(`SELECT coalesce(group_concat(id || ':' || length(body) || substr(body, -1), ' '), '') FROM (SELECT * FROM notes ORDER BY id)`)
}

// recovered returns what a machine would find if it had only the files as they are now.
func (d database) recovered() string {
	for _, suffix := range []string{"", "-wal"} {
		bytes, err := os.ReadFile(d.path + suffix)
		require.NoError(d.t, err)
		require.NoError(d.t, os.WriteFile(d.path+".copy"+suffix, bytes, 0o600))
	}
	copied := open(d.t, d.path+".copy", "unix")
	defer copied.Close()
	return copied.content()
}

// fill writes notes that take about a page each.
func fill(first, count int, letter rune) string {
	return fmt.Sprintf(`WITH RECURSIVE n (i) AS (SELECT %d UNION ALL SELECT i + 1 FROM n LIMIT %d)
		INSERT OR REPLACE INTO notes SELECT i, printf('%%.3000c', '%c') FROM n;`, first, count, letter)
}

func writeCalls(t *testing.T) int {
	counts, err := os.ReadFile("/proc/self/io")
	require.NoError(t, err)
	calls, err := strconv.Atoi(string(regexp.MustCompile(`syscw: (\d+)`).FindSubmatch(counts)[1]))
	require.NoError(t, err)
	return calls
}

func TestACommitIsWrittenInAFewCalls(t *testing.T) {
	calls := map[string]int{}
	for _, vfs := range []string{"unix", gather.VFS()} {
		db := open(t, filepath.Join(t.TempDir(), "db"), vfs)
		defer db.Close()
		db.run(`PRAGMA cache_size = 1000`)
		before := writeCalls(t)
		db.run(fill(0, 100, 'a'))
		calls[vfs] = writeCalls(t) - before
	}
	require.Greater(t, calls["unix"], 200)
	require.Less(t, calls[gather.VFS()], 10)
}

func TestPagesThatWereRolledBackNeverOverwriteTheNextWriter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	ours, theirs := open(t, path, gather.VFS()), open(t, path, "unix")
	defer ours.Close()
	defer theirs.Close()
	// With nothing else in the log, the rollback has no cause to read it.
	ours.run(`PRAGMA wal_checkpoint(TRUNCATE); BEGIN;` + fill(0, 25, 'a') + `ROLLBACK`)
	theirs.run(fill(100, 25, 'b'))
	want := theirs.content()
	require.Equal(t, want, ours.content())
	require.Equal(t, want, ours.recovered())
}

// limitFiles makes a write past a size fail, as on a full disk, until lift is called.
func limitFiles(t *testing.T, size int) (lift func()) {
	var was syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &was))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: uint64(size), Max: was.Max}))
	return func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &was)) }
}

func TestACommitThatCannotBeWrittenFailsAndLeavesNothing(t *testing.T) {
	for _, cache := range []int{10, 1000} {
		for room := 20 << 10; room < 300<<10; room += 17 << 10 {
			db := open(t, filepath.Join(t.TempDir(), "db"), gather.VFS())
			db.run(fmt.Sprintf(`PRAGMA cache_size = %d; INSERT INTO notes VALUES (-1, 'kept')`, cache))
			lift := limitFiles(t, room)
			err := db.try(fill(0, 75, 'a'))
			lift()
			require.Error(t, err, "with room for %d bytes", room)
			require.Equal(t, "-1:4t", db.recovered())
			db.run(fill(7, 1, 'b'))
			require.Equal(t, "-1:4t 7:3000b", db.recovered())
			require.NoError(t, db.Close())
		}
	}
}

func TestWritersThatTakeTurnsEndWithWhatTheDefaultVFSGives(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		folder := t.TempDir()
		path := filepath.Join(folder, "db")
		model := open(r, filepath.Join(folder, "model"), "unix")
		defer model.Close()
		writers := []database{open(r, path, gather.VFS()), open(r, path, gather.VFS()), open(r, path, "unix")}
		for _, db := range writers {
			defer db.Close()
		}
		change := rapid.Custom(func(r *rapid.T) string {
			first, count := rapid.IntRange(0, 60).Draw(r, "first"), rapid.IntRange(1, 45).Draw(r, "count")
			filled := fill(first, count, rapid.RuneFrom([]rune("abcdef")).Draw(r, "letter"))
			return rapid.SampledFrom([]string{
				filled, `SAVEPOINT s;` + filled + `ROLLBACK TO s;`, `SELECT max(body) FROM notes;`,
				fmt.Sprintf(`DELETE FROM notes WHERE id BETWEEN %d AND %d;`, first, first+count),
			}).Draw(r, "change")
		})
		for range rapid.IntRange(1, 6).Draw(r, "transactions") {
			script := `BEGIN;`
			for _, step := range rapid.SliceOfN(change, 1, 4).Draw(r, "changes") {
				script += step
			}
			script += rapid.SampledFrom([]string{`COMMIT;`, `ROLLBACK;`}).Draw(r, "end")
			script += rapid.SampledFrom([]string{``, ``, `PRAGMA wal_checkpoint(PASSIVE)`, `PRAGMA wal_checkpoint(TRUNCATE)`, `VACUUM`}).Draw(r, "after")
			model.run(script)
			writers[rapid.IntRange(0, len(writers)-1).Draw(r, "writer")].run(script)
			require.Equal(r, model.content(), writers[0].recovered())
			require.Equal(r, model.content(), writers[rapid.IntRange(0, len(writers)-1).Draw(r, "reader")].content())
		}
	})
}
