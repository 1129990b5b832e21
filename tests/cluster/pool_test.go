package cluster_test

import (
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// pooled returns a new database behind a PgBouncer with these settings.
func pooled(t *testing.T, settings ...string) node.Storage {
	t.Helper()
	program := testrig.Program(t, "pgbouncer")
	direct, err := url.Parse(testrig.PostgresURL(t))
	require.NoError(t, err)
	address := server.FreeAddress(t)
	host, port, _ := net.SplitHostPort(address)
	target := fmt.Sprintf("host=%s port=%s user=%s", direct.Hostname(), direct.Port(), direct.User.Username())
	if password, set := direct.User.Password(); set {
		target += " password=" + password
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil,
		"[databases]\n* = %s\n[pgbouncer]\nlisten_addr = %s\nlisten_port = %s\nunix_socket_dir =\nauth_type = any\nlog_connections = 0\n%s\n",
		target, host, port, strings.Join(settings, "\n")), 0o600))
	args := []string{file}
	if os.Geteuid() == 0 { // It refuses to stay root.
		args = []string{"-u", "nobody", file}
	}
	bouncer := server.Spawn(t, address, exec.Command(program, args...)) //nolint:noctx // Spawn ends it, after the nodes that use it.
	await(t, "PgBouncer", func() bool { return strings.Contains(bouncer.Logs(), "process up") })
	direct.Host = address
	return node.Storage{DB: direct.String()}
}

// burst makes writes, refusals and queries at once, each on one of several accounts.
func burst(t *testing.T, c server.Client) map[int]int {
	t.Helper()
	accounts := testrig.Parallel(16, func(int) funded { return fund(t, c, 100) })
	return testrig.Count(testrig.Parallel(192, func(i int) int {
		account := accounts[i/4%len(accounts)]
		return c.Do(t, []server.Request{
			account.spending(1), account.spending(1000),
			{Method: http.MethodGet, Path: account.path, Token: server.Auditor},
			{Method: http.MethodGet, Path: "/v1/events?account=" + account.id, Token: server.Auditor},
		}[i%4]).Status
	}))
}

func TestANodeFitsInPgBouncersDefaultPool(t *testing.T) {
	s := server.Start(t, pooled(t))
	assert.Equal(t, map[int]int{http.StatusOK: 192}, burst(t, s.Client))
}

func TestANodeFitsInASmallerPoolWhenToldItsSize(t *testing.T) {
	storage := pooled(t, "default_pool_size = 10")
	s := server.Serve(t, append(server.Flags(storage), "--db-connections", "10")...)
	assert.Equal(t, map[int]int{http.StatusOK: 192}, burst(t, s.Client))
}

func TestAPoolThatCannotServeANodeIsNamedAsTheCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ setting, advice string }{
		{"pool_mode = transaction", "pool_mode = session"},
		{"pool_mode = statement", "pool_mode = session"},
		{"default_pool_size = 3", "--db-connections"},
		{"max_client_conn = 3", "--db-connections"},
	} {
		t.Run(c.setting, func(t *testing.T) {
			t.Parallel()
			stores, err := pooled(t, c.setting).Open(t.Context(), sqldb.Serving)
			if err == nil {
				defer stores.Close()
			}
			require.ErrorContains(t, err, c.advice)
		})
	}
}

func TestQueriesThatHoldEveryConnectionTheyMayKeepNoWriteWaiting(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.Postgres(t))
	account, other := fund(t, s.Client, 10), fund(t, s.Client, 10)
	recordMany(t, s.Client, account, "usage", 510)
	s = s.Restart(t) // The account now comes from its snapshot, and its usage ids from the index.
	require.Equal(t, "10", other.balance(t, s.Client))

	views, queried := openStores(t, s.Storage).Views, make(chan []int, 1)
	blocked := func() (queries int) {
		require.NoError(t, views.Query(t.Context(), func(tx *sqldb.Tx) error {
			_, err := tx.Get(&queries, `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`)
			return err
		}))
		return queries
	}
	require.NoError(t, views.Write(t.Context(), func(tx *sqldb.Tx) error {
		require.NoError(t, tx.Exec(`LOCK TABLE accounts`))
		go func() {
			queried <- testrig.Parallel(40, func(int) int { return get(t, s.Client, other.path).Status })
		}()
		last := 0
		await(t, "the queries to pile up", func() (level bool) {
			now := blocked()
			level, last = now > 0 && now == last, now
			return level
		})
		s.Usage(t, server.JSON{"id": "usage0", "keyId": account.keyID, "model": "m", "cost": "1"}).Has(t, server.JSON{"status": "duplicate"})
		assert.Equal(t, http.StatusOK, get(t, s.Client, "/readyz").Status)
		return nil
	}))
	assert.Equal(t, map[int]int{http.StatusOK: 40}, testrig.Count(<-queried), "the write was answered before any query gave up")
}

func TestAReadOnlyDatabaseIsNotReadyUntilItCanBeWritten(t *testing.T) {
	t.Parallel()
	storage := server.Postgres(t)
	s := server.Start(t, storage, as(node.Write))
	account := fund(t, s.Client, 10)
	admin, err := sqldb.OpenPostgres(t.Context(), storage.DB, sqldb.Serving)
	require.NoError(t, err)
	defer admin.Close()
	address, err := url.Parse(storage.DB)
	require.NoError(t, err)
	alter := "ALTER DATABASE " + address.Path[1:] + " SET default_transaction_read_only = "
	change(t, admin, alter+`on; SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
	await(t, "a write to fail", func() bool { return s.Do(t, account.spending(0)).Status == http.StatusServiceUnavailable })
	get(t, s.Client, "/readyz").Expect(t, http.StatusServiceUnavailable)

	change(t, admin, "SET TRANSACTION READ WRITE; "+alter+"off")
	awaitStatus(t, s.Client, "/readyz", http.StatusOK)
	assert.Equal(t, "9", account.spend(t, s.Client, 1))
}
