package analysts_test

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

// newRole returns a name for a role, and drops that role last of all. Roles belong to the whole cluster,
// so call it before making the database in which the role has rights.
func newRole(t *testing.T) string {
	name := "Analyst " + server.Unique() // It needs quoting.
	t.Cleanup(func() {
		if cluster := os.Getenv("KEYLEDGER_TEST_POSTGRES_URL"); cluster != "" {
			db, err := sqldb.OpenPostgres(context.Background(), cluster, sqldb.Maintaining)
			require.NoError(t, err)
			defer db.Close()
			require.NoError(t, db.Write(context.Background(), func(tx *sqldb.Tx) error { return tx.Exec(`DROP ROLE IF EXISTS "` + name + `"`) }))
		}
	})
	return name
}

func TestTheAnalystsRoleSeesTheViewsAndNothingElse(t *testing.T) {
	role := newRole(t)
	s := server.Start(t, server.Postgres(t))
	testrig.Program(t, "psql")
	people.Merchant(t, s)
	people.Distributor(t, s)
	prepaid(t, s)
	// Roles belong to the whole cluster, so the page's own name could be in use.
	script := strings.Replace(docs.Block(t, page, "### PostgreSQL", "bash"), "role=analyst", `role="$ROLE"`, 1)
	for range 2 {
		docs.Run(t, "bash", `cd "$PROJECT"; `+script, "PROJECT="+docs.Root(t), "KEYLEDGER_DB="+s.Storage.DB, "ROLE="+role)
	}
	psql(t, s.Storage.DB, "-c", `ALTER ROLE "`+role+`" PASSWORD 'for-this-test'`).Succeeds(t)
	analyst, err := url.Parse(s.Storage.DB)
	require.NoError(t, err)
	analyst.User = url.UserPassword(role, "for-this-test")

	server.Run(t, server.Command(t, append([]string{"rebuild"}, server.Flags(s.Storage)...)...)).Succeeds(t) // The grants outlast it.
	relations := query(t, s, `SELECT table_name FROM information_schema.tables WHERE table_schema = current_schema()`)
	require.Subset(t, relations, append([]string{"accounts", "log_events", "sessions"}, views...))
	db, err := sqldb.OpenPostgres(t.Context(), analyst.String(), sqldb.Maintaining)
	require.NoError(t, err)
	defer db.Close()
	for _, relation := range relations {
		var rows int
		err := db.Query(t.Context(), func(tx *sqldb.Tx) error {
			_, err := tx.Get(&rows, `SELECT count(*) FROM `+relation)
			return err
		})
		if slices.Contains(views, relation) {
			require.NoError(t, err)
			require.Positive(t, rows, relation)
		} else {
			require.ErrorContains(t, err, "permission denied", relation)
		}
	}
	require.Contains(t, psql(t, analyst.String(), "-c", "SET default_transaction_read_only = off", "-c", "DELETE FROM credit_ledger").Stderr, "permission denied")
}

func TestTheRoleScriptRefusesARoleThatCouldSeeMore(t *testing.T) {
	role := newRole(t)
	s := server.Start(t, server.Postgres(t))
	psql(t, s.Storage.DB, "-c", "GRANT SELECT (email) ON accounts TO PUBLIC").Succeeds(t)
	result := psql(t, s.Storage.DB, "-v", "role="+role, "-f", filepath.Join(docs.Root(t), "deploy", "analyst-role.sql"))
	require.NotZero(t, result.Code)
	require.Contains(t, result.Stderr, "could also reach: accounts")
	require.NotContains(t, strings.Join(query(t, s, `SELECT rolname FROM pg_roles`), "\n"), role)
}
