// Package owned remembers which account a provider gave an id to, such as that of a stored response, so that
// it alone can cite it. The rows are short-lived, shared by all nodes, and no part of the history.
package owned

import (
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

const (
	// lifetime is as long as OpenAI keeps a response.
	lifetime = 30 * 24 * time.Hour
	// deletedAtOnce keeps each transaction short, however many rows are due.
	deletedAtOnce = 2000
)

// Owner is an account at one upstream.
type Owner struct {
	Account  domain.AccountID
	Upstream string
}

// Store keeps the ids.
type Store struct {
	db    *sqldb.DB
	clock func() time.Time

	// All the calls that end during one write share the next.
	writes *coalesce.Lookup[struct{}]
	mu     sync.Mutex
	next   *batch
}

type key struct {
	Owner
	digest string
}

func (k key) compare(other key) int {
	return cmp.Or(cmp.Compare(k.digest, other.digest), cmp.Compare(k.Account, other.Account),
		cmp.Compare(k.Upstream, other.Upstream))
}

type batch struct {
	rows map[key]price.EarlierCall
	err  error
}

// Open migrates the store's table.
func Open(ctx context.Context, db *sqldb.DB, clock func() time.Time) (*Store, error) {
	s := &Store{db: db, clock: clock}
	s.writes = coalesce.New(s.writeNext)
	return s, db.Migrate(ctx, "owned", migrations)
}

func digestOf(id string) string {
	sum := sha256.Sum256([]byte(id))
	return base64.RawStdEncoding.EncodeToString(sum[:18])
}

// Add notes the ids in a call's reply. Once it has returned, every node finds them.
func (s *Store) Add(ctx context.Context, owner Owner, ids []string, call price.EarlierCall) error {
	s.mu.Lock()
	if s.next == nil {
		s.next = &batch{rows: map[key]price.EarlierCall{}}
	}
	mine := s.next
	for _, id := range ids {
		mine.rows[key{owner, digestOf(id)}] = call
	}
	s.mu.Unlock()
	// An earlier write than the one that this waits for may have taken the batch, so the error is kept there.
	if _, err := s.writes.Get(ctx); err != nil {
		return err
	}
	return mine.err
}

var insert = sqldb.Bulk{
	Into: "owned_ids (account_id, upstream, digest, call_id, input_tokens, output_tokens, hides, expires_at)",
	OnConflict: `ON CONFLICT (account_id, upstream, digest) DO UPDATE SET call_id = excluded.call_id,
		input_tokens = excluded.input_tokens, output_tokens = excluded.output_tokens, hides = excluded.hides,
		expires_at = excluded.expires_at`,
}

func (s *Store) writeNext(ctx context.Context) (none struct{}, _ error) {
	s.mu.Lock()
	taken := s.next
	s.next = nil
	s.mu.Unlock()
	if taken == nil {
		return none, nil
	}
	var values []any
	expires := s.clock().Add(lifetime).UnixMicro()
	// Two nodes that lock the same rows in one order cannot deadlock.
	for _, k := range slices.SortedFunc(maps.Keys(taken.rows), key.compare) {
		call := taken.rows[k]
		values = append(values, string(k.Account), k.Upstream, k.digest,
			call.ID, call.Input, call.Output, call.Hides, expires)
	}
	taken.err = s.db.Write(ctx, func(tx *sqldb.Tx) error { return tx.Insert(insert, values) })
	return none, nil
}

// Find returns the call that gave each of these ids to an owner. Any other id is left out.
func (s *Store) Find(ctx context.Context, owner Owner, ids []string) (map[string]price.EarlierCall, error) {
	wanted, found := map[string]string{}, map[string]price.EarlierCall{}
	for _, id := range ids {
		wanted[digestOf(id)] = id
	}
	scan := func(rows *sqlx.Rows) error {
		var digest string
		var call price.EarlierCall
		err := rows.Scan(&digest, &call.ID, &call.Input, &call.Output, &call.Hides)
		found[wanted[digest]] = call
		return err
	}
	return found, s.db.Query(ctx, func(tx *sqldb.Tx) error {
		return tx.Each(scan, `SELECT digest, call_id, input_tokens, output_tokens, hides FROM owned_ids
			WHERE account_id = ? AND upstream = ? AND digest IN (SELECT value FROM `+tx.ListTable()+`) AND expires_at > ?`,
			owner.Account, owner.Upstream, sqldb.List(slices.Collect(maps.Keys(wanted))), s.clock().UnixMicro())
	})
}

// Sweep deletes the ids that have expired.
func (s *Store) Sweep(ctx context.Context) error {
	return s.deleteWhere(ctx, "expires_at <= ?", s.clock().UnixMicro())
}

// Forget deletes an account's ids.
func (s *Store) Forget(ctx context.Context, account domain.AccountID) error {
	return s.deleteWhere(ctx, "account_id = ?", account)
}

func (s *Store) deleteWhere(ctx context.Context, condition string, value any) error {
	for {
		var deleted int64
		err := s.db.Write(ctx, func(tx *sqldb.Tx) (err error) {
			deleted, err = tx.Changed(`DELETE FROM owned_ids WHERE (account_id, upstream, digest) IN
				(SELECT account_id, upstream, digest FROM owned_ids WHERE `+condition+` LIMIT ?)`, value, deletedAtOnce)
			return err
		})
		if err != nil || deleted < deletedAtOnce {
			return err
		}
	}
}
