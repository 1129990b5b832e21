package seal

import (
	"context"
	"errors"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/memo"
)

const (
	maxCachedKeys = 10_000
	// cacheTime is how long a node that did not do an erasure may still hold the erased key in memory.
	cacheTime = time.Minute
	// maxAttempts bounds the tries at a data key's stream that something else is changing.
	maxAttempts = 5
)

// ErrNoKeyring means that the log has never been served.
var ErrNoKeyring = errors.New("the log is empty: there is no ledger here")

// Vault gives access to one log's keys.
type Vault struct {
	*hasher
	log    eventlog.Log
	master MasterKey
	cached memo.Cache[domain.AccountID, *DataKey]
	// credentials are providers'. What an id stands for never changes.
	credentials memo.Cache[domain.CredentialID, string]
}

// Open unlocks an existing log.
func Open(ctx context.Context, log eventlog.Log, master MasterKey) (*Vault, error) {
	ring, err := readKeyring(ctx, log)
	if err != nil {
		return nil, err
	}
	hashKey, err := ring.unlock(master)
	if err != nil {
		return nil, err
	}
	return &Vault{newHasher(hashKey), log, master, memo.New[domain.AccountID, *DataKey](maxCachedKeys, cacheTime), memo.New[domain.CredentialID, string](maxCachedKeys, cacheTime)}, nil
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

// Master returns the key that the vault was opened with.
func (v *Vault) Master() MasterKey { return v.master }

// Store puts a new account's data key in the log. It fails if the account's id is taken, or if the
// master key is on its way out.
func (v *Vault) Store(ctx context.Context, key *DataKey) error {
	err := v.wrap(ctx, history.DataKeyStream(key.account), key.raw)
	if err == nil {
		v.cached.Set(key.account, key)
	}
	return err
}

func (v *Vault) wrap(ctx context.Context, stream string, secret []byte) error {
	if err := v.master.store(ctx, v.log, stream, 0, secret); err != nil {
		return err
	}
	// A replacement announces itself and then looks for keys; this writes a key and then looks for an
	// announcement. So one of the two sees the other, and no account is left under the old key alone.
	ring, err := readKeyring(ctx, v.log)
	if err == nil {
		err = ring.checkMayWrap(v.master)
	}
	if err != nil {
		return errors.Join(err, v.erase(ctx, stream))
	}
	return nil
}

// DataKey returns an account's data key. It is nil if there is no such account, or it has been erased.
func (v *Vault) DataKey(ctx context.Context, account domain.AccountID) (*DataKey, error) {
	if key, ok := v.cached.Get(account); ok {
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
func (v *Vault) Forget(account domain.AccountID) { v.cached.Forget(account) }

// Destroy removes an account's data key from the log, for good.
func (v *Vault) Destroy(ctx context.Context, account domain.AccountID) error {
	defer v.Forget(account)
	return v.erase(ctx, history.DataKeyStream(account))
}

func (v *Vault) erase(ctx context.Context, stream string) error {
	for attempt := 1; ; attempt++ {
		last, found, err := v.log.Last(ctx, stream)
		if err != nil || !found {
			return err
		}
		// A conflict is a wrap that a replacement of the master key has just added.
		if err := v.log.Erase(ctx, stream, last.ID); !errors.Is(err, eventlog.ErrConflict) || attempt == maxAttempts {
			return err
		}
	}
}
