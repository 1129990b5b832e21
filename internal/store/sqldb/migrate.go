package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"text/template"

	"github.com/pressly/goose/v3"
)

// migrationLock is an arbitrary number that names PostgreSQL's advisory lock on migrating.
const migrationLock = 0x6b65796c6564

// ErrNewerSchema means that a later release has migrated the database.
var ErrNewerSchema = errors.New("the database was written by a newer Keyledger; upgrade this one")

// types is what a migration is given, to be written once for both databases.
type types struct {
	Postgres bool
	// ID is text that sorts by its bytes on both.
	ID, Money, Bytes string
	// Clustered ends a CREATE TABLE whose rows are small and found by their primary key.
	Clustered string
}

// Migrate brings one part of the schema up to date. Each file is migrations/NNN_name.sql, a template
// over [types]. Any number of processes may do this at once.
func (db *DB) Migrate(ctx context.Context, part string, files fs.FS) error {
	if err := db.migrate(ctx, part, files); err != nil {
		return fmt.Errorf("migrate the %s tables: %w", part, err)
	}
	db.reopening.remember(schemaPart{part, files})
	return nil
}

func (db *DB) migrate(ctx context.Context, part string, files fs.FS) error {
	if !db.Postgres() {
		// SQLite's lock covers each migration but not the look before it, so the loser of a race looks again.
		var err error
		for range 20 {
			err = apply(ctx, goose.DialectSQLite3, db.writers.DB, part, files, types{false, "TEXT", "TEXT", "BLOB", "WITHOUT ROWID"})
			if err == nil || errors.Is(err, ErrNewerSchema) {
				break
			}
		}
		return err
	}
	patient := db.postgres.open(Maintaining, Pool{Reads: 1, Writes: 2})
	defer patient.Close()
	return patient.Write(ctx, func(tx *Tx) error {
		if err := tx.Exec(`SELECT pg_advisory_xact_lock(?)`, migrationLock); err != nil {
			return err
		}
		return apply(ctx, goose.DialectPostgres, patient.writers.DB, part, files, types{true, `TEXT COLLATE "C"`, "NUMERIC", "BYTEA", ""})
	})
}

func apply(ctx context.Context, dialect goose.Dialect, db *sql.DB, part string, files fs.FS, columns types) error {
	migrations, err := render(files, columns)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, db, nil, goose.WithTableName(part+"_migrations"),
		goose.WithGoMigrations(migrations...), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	current, latest, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > latest {
		return ErrNewerSchema
	}
	_, err = provider.Up(ctx)
	return err
}

func render(files fs.FS, columns types) ([]*goose.Migration, error) {
	names, err := fs.Glob(files, "migrations/*.sql")
	if err != nil {
		return nil, err
	}
	var migrations []*goose.Migration
	for _, name := range names {
		version, err := goose.NumericComponent(path.Base(name))
		if err != nil {
			return nil, err
		}
		source, err := template.ParseFS(files, name)
		if err != nil {
			return nil, err
		}
		var script strings.Builder
		if err := source.Execute(&script, columns); err != nil {
			return nil, err
		}
		migrations = append(migrations, goose.NewGoMigration(version, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, script.String())
			return err
		}}, nil))
	}
	return migrations, nil
}
