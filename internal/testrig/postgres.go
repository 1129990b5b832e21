package testrig

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
)

// PostgresURL returns a new, empty database on the server in KEYLEDGER_TEST_POSTGRES_URL, which
// scripts/test starts. Without one the test is skipped.
func PostgresURL(t testing.TB) string {
	t.Helper()
	NeedPostgres(t)
	_, address, err := createDatabase(t, "template1")
	require.NoError(t, err)
	return address
}

// MigratedPostgresURL is [PostgresURL] with the tables that migrate makes. They are copied from a template,
// which stays on the server for each later test that gives the same kind and has the same migrations.
func MigratedPostgresURL(t testing.TB, kind string, migrate func(address string)) string {
	t.Helper()
	NeedPostgres(t)
	digest, err := migrationsDigest()
	require.NoError(t, err)
	template := "template_" + kind + "_" + digest
	_, address, err := createDatabase(t, template)
	if pq.As(err, pqerror.InvalidCatalogName) != nil {
		createTemplate(t, template, migrate)
		_, address, err = createDatabase(t, template)
	}
	require.NoError(t, err)
	return address
}

// NeedPostgres skips the test if there is no server.
func NeedPostgres(t testing.TB) {
	t.Helper()
	if postgresServer == "" || testing.Short() {
		Skip(t, "PostgreSQL")
	}
}

var postgresServer = os.Getenv("KEYLEDGER_TEST_POSTGRES_URL")

// administrator is kept open, since each new connection is a new process on the server.
var administrator = sync.OnceValues(func() (*sqldb.DB, error) {
	return sqldb.OpenPostgres(context.Background(), postgresServer, sqldb.Maintaining)
})

func administer(statement string) error {
	db, err := administrator()
	if err != nil {
		return err
	}
	return db.Query(context.Background(), func(tx *sqldb.Tx) error { return tx.Exec(statement) })
}

func createDatabase(t testing.TB, template string) (name, address string, err error) {
	server, err := url.Parse(postgresServer)
	require.NoError(t, err)
	name = "test_" + strings.ToLower(rand.Text())
	if err := administer("CREATE DATABASE " + name + " TEMPLATE " + template); err != nil {
		return "", "", err
	}
	t.Cleanup(func() { require.NoError(t, administer("DROP DATABASE IF EXISTS "+name+" WITH (FORCE)")) })
	server.Path = "/" + name
	return name, server.String(), nil
}

// createTemplate names the template only when it is whole. Another test may get there first.
func createTemplate(t testing.TB, template string, migrate func(address string)) {
	name, address, err := createDatabase(t, "template1")
	require.NoError(t, err)
	migrate(address)
	err = administer("ALTER DATABASE " + name + " RENAME TO " + template)
	if pq.As(err, pqerror.DuplicateDatabase, pqerror.UniqueViolation) == nil {
		require.NoError(t, err)
	}
}

// migrationsDigest changes with any migration in the project.
var migrationsDigest = sync.OnceValues(func() (string, error) {
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", err
	}
	project, digest := os.DirFS(filepath.Dir(string(module))), sha256.New()
	for _, folder := range []string{"internal", "projections"} {
		err = errors.Join(err, fs.WalkDir(project, folder, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(name) != ".sql" {
				return err
			}
			text, err := fs.ReadFile(project, name)
			fmt.Fprintln(digest, name, string(text))
			return err
		}))
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil)), err
})
