package faulty

import (
	"log/slog"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/memory"
)

// Store is a sound log, with its snapshots.
type Store struct {
	Log       eventlog.Log
	Snapshots snapshot.Store
	// Views is nil if the store is in memory.
	Views *sqldb.DB

	master seal.MasterKey
}

// NewMemoryStore returns an empty store that does no I/O.
func NewMemoryStore(t testing.TB) *Store {
	t.Helper()
	return &Store{Log: memory.NewLog(), Snapshots: memory.NewSnapshots(), master: newMasterKey(t)}
}

func newMasterKey(t testing.TB) seal.MasterKey {
	t.Helper()
	master, err := seal.ParseMasterKey(seal.GenerateMasterKey())
	require.NoError(t, err)
	return master
}

// NewStore returns an empty store in SQLite. It does not sync, since no test of it loses the machine.
func NewStore(t testing.TB) *Store {
	t.Helper()
	open := func(name string) *sqldb.DB {
		db, err := sqldb.OpenSQLite(t.Context(), filepath.Join(t.TempDir(), name), sqldb.Disposable)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		return db
	}
	log, err := sqllog.Open(t.Context(), open("events.db"))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, log.Close()) })
	s := &Store{Log: log, Views: open("views.db"), master: newMasterKey(t)}
	s.Snapshots, err = sqlsnapshot.Open(t.Context(), s.Views)
	require.NoError(t, err)
	return s
}

// Node is a write side whose view of the log can be made to fail.
type Node struct {
	*commands.Ledger
	Log     *Log
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Metrics *prometheus.Registry
	// Stop waits for the node's snapshots. The end of the test does that too.
	Stop func()
}

// Node starts a node with nothing in memory. It takes a snapshot every few events.
func (s *Store) Node(t testing.TB, clock func() time.Time) *Node {
	t.Helper()
	n := &Node{Log: &Log{Log: s.Log}, Metrics: prometheus.NewRegistry()}
	var err error
	n.Vault, err = seal.OpenOrCreate(t.Context(), n.Log, s.master)
	require.NoError(t, err)
	n.Catalog = catalog.New(n.Log, clock)
	n.Ledger = commands.New(commands.Config{
		Log: n.Log, Snapshots: s.Snapshots, Vault: n.Vault, Catalog: n.Catalog, Logger: slog.New(slog.DiscardHandler), Metrics: n.Metrics, SnapshotEvery: 5,
	})
	n.Stop = sync.OnceFunc(n.Close)
	t.Cleanup(n.Stop)
	return n
}
