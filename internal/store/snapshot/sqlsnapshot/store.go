// Package sqlsnapshot keeps snapshots in SQLite or PostgreSQL, beside the read models.
package sqlsnapshot

import (
	"context"
	"embed"
	"maps"
	"slices"

	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/internal/store/snapshot"
	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

var insertKeys = sqldb.Bulk{
	Into:       "idempotency_keys (account_id, key, revision)",
	OnConflict: "ON CONFLICT (account_id, key) DO UPDATE SET revision = excluded.revision",
}

// reach is how many of an account's events the index covers. The index keeps that itself, under the empty
// key, so that it cannot be emptied, or left out of a dump, unnoticed.
const reach = `coalesce((SELECT revision FROM idempotency_keys WHERE account_id = ? AND key = ''), 0)`

func checkReach(tx *sqldb.Tx, account domain.AccountID, covered int64) (length int64, err error) {
	_, err = tx.Get(&length, `SELECT `+reach, account)
	if err == nil && length < covered {
		err = snapshot.ErrUncovered
	}
	return length, err
}

// Store is a [snapshot.Store].
type Store struct{ db *sqldb.DB }

// Open migrates the store's tables.
func Open(ctx context.Context, db *sqldb.DB) (*Store, error) {
	return &Store{db}, db.Migrate(ctx, "snapshot", migrations)
}

// Load implements [snapshot.Store]. A snapshot whose index has gone comes with no proof.
func (s *Store) Load(ctx context.Context, account domain.AccountID) (loaded snapshot.Snapshot, found bool, err error) {
	var row struct {
		Length             int64
		Hash, Proof, State string
	}
	err = s.db.Query(ctx, func(tx *sqldb.Tx) error {
		found, err = tx.Get(&row, `SELECT length, hash, CASE WHEN length <= `+reach+` THEN proof ELSE '' END AS proof, state
			FROM snapshots WHERE account_id = ? AND length > 0`, account, account)
		return err
	})
	loaded = snapshot.Snapshot{Account: account, State: row.State, Proof: row.Proof}
	loaded.Tip.Length = row.Length
	_ = loaded.Tip.Hash.UnmarshalText([]byte(row.Hash)) // A damaged hash fails the proof.
	return loaded, found, err
}

// Save implements [snapshot.Store].
func (s *Store) Save(ctx context.Context, saved snapshot.Snapshot, covered int64, keys snapshot.Revisions) error {
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		// This takes the row's lock, whether or not the row was there.
		var length int64
		_, err := tx.Get(&length, `INSERT INTO snapshots VALUES (?, 0, '', '', '')
			ON CONFLICT (account_id) DO UPDATE SET length = snapshots.length RETURNING length`, saved.Account)
		if err != nil {
			return err
		}
		reached, err := checkReach(tx, saved.Account, covered)
		if err != nil {
			return err
		}
		// The keys go in even behind a later snapshot, which a release that files fewer may have saved.
		values := make([]any, 0, 3+3*len(keys))
		if saved.Tip.Length > reached {
			values = append(values, string(saved.Account), "", saved.Tip.Length)
		}
		for _, key := range slices.Sorted(maps.Keys(keys)) {
			values = append(values, string(saved.Account), key, keys[key])
		}
		if err := tx.Insert(insertKeys, values); err != nil || saved.State == "" || length >= saved.Tip.Length {
			return err
		}
		return tx.Exec(`UPDATE snapshots SET length = ?, hash = ?, proof = ?, state = ? WHERE account_id = ?`,
			saved.Tip.Length, saved.Tip.Hash.String(), saved.Proof, saved.State, saved.Account)
	})
}

// Find implements [snapshot.Store].
func (s *Store) Find(ctx context.Context, account domain.AccountID, covered int64, keys []string) (snapshot.Revisions, error) {
	found := snapshot.Revisions{}
	return found, s.db.Read(ctx, func(tx *sqldb.Tx) error {
		if _, err := checkReach(tx, account, covered); err != nil {
			return err
		}
		return tx.Each(func(rows *sqlx.Rows) error {
			var key string
			var revision int64
			err := rows.Scan(&key, &revision)
			found[key] = revision
			return err
		}, `SELECT value, revision FROM (
				SELECT value, (SELECT revision FROM idempotency_keys i WHERE i.account_id = ? AND i.key = value) AS revision
				FROM `+tx.ListTable()+`) wanted
			WHERE revision IS NOT NULL`, account, sqldb.List(keys))
	})
}

// Drop implements [snapshot.Store]. The index's other rows can stay: a replay writes each again.
func (s *Store) Drop(ctx context.Context, account domain.AccountID) error {
	return s.db.Write(ctx, func(tx *sqldb.Tx) error {
		if err := tx.Exec(`DELETE FROM snapshots WHERE account_id = ?`, account); err != nil {
			return err
		}
		return tx.Exec(`DELETE FROM idempotency_keys WHERE account_id = ? AND key = ''`, account)
	})
}
