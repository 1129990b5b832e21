package seal

import (
	"context"
	"errors"
	"time"

	"github.com/maypok86/otter/v2"

	"keyledger/domain"
	"keyledger/internal/eventlog"
	"keyledger/internal/history"
)

const (
	maxCachedKeys = 10_000
	// cacheTime is how long a node that did not do an erasure may still hold the erased key in memory.
	cacheTime = time.Minute
)

// ErrNoKeyring means that the log has never been served.
var ErrNoKeyring = errors.New("the log is empty: there is no ledger here")

// Vault gives access to one log's keys.
type Vault struct {
	*hasher
	log    eventlog.Log
	master MasterKey
	cached *otter.Cache[domain.AccountID, *DataKey]
}

// Open unlocks an existing log.
func Open(ctx context.Context, log eventlog.Log, master MasterKey) (*Vault, error) {
	hashKey, err := master.load(ctx, log, history.KeyringStream)
	if err != nil {
		return nil, err
	}
	if hashKey == nil {
		return nil, ErrNoKeyring
	}
	return &Vault{newHasher(hashKey), log, master, otter.Must(&otter.Options[domain.AccountID, *DataKey]{
		MaximumSize: maxCachedKeys, ExpiryCalculator: otter.ExpiryWriting[domain.AccountID, *DataKey](cacheTime),
	})}, nil
}

// OpenOrCreate is [Open], but first gives a new log its keyring.
func OpenOrCreate(ctx context.Context, log eventlog.Log, master MasterKey) (*Vault, error) {
	vault, err := Open(ctx, log, master)
	if !errors.Is(err, ErrNoKeyring) {
		return vault, err
	}
	// On a conflict another node got there first, and its keyring stands.
	if err := master.store(ctx, log, history.KeyringStream, 0, randomKey()); err != nil && !errors.Is(err, eventlog.ErrConflict) {
		return nil, err
	}
	return Open(ctx, log, master)
}

// Store puts a new account's data key in the log. It fails if the account's id is taken.
func (v *Vault) Store(ctx context.Context, key *DataKey) error {
	if err := v.master.store(ctx, v.log, history.DataKeyStream(key.account), 0, key.raw); err != nil {
		return err
	}
	v.cached.Set(key.account, key)
	return nil
}

// DataKey returns an account's data key. It is nil if there is no such account, or it has been erased.
func (v *Vault) DataKey(ctx context.Context, account domain.AccountID) (*DataKey, error) {
	if key, ok := v.cached.GetIfPresent(account); ok {
		return key, nil
	}
	raw, err := v.master.load(ctx, v.log, history.DataKeyStream(account))
	if err != nil || raw == nil {
		return nil, err
	}
	key := newDataKey(account, raw)
	v.cached.Set(account, key)
	return key, nil
}

// Forget drops this node's copy of a data key.
func (v *Vault) Forget(account domain.AccountID) { v.cached.Invalidate(account) }

// Destroy removes an account's data key from the log, for good.
func (v *Vault) Destroy(ctx context.Context, account domain.AccountID) error {
	defer v.Forget(account)
	stream := history.DataKeyStream(account)
	last, found, err := v.log.Last(ctx, stream)
	if err != nil || !found {
		return err
	}
	return v.log.Erase(ctx, stream, last.ID)
}
