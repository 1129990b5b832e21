package seal

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// The keyring's last wrap says which master key is the log's own. Every process reads it before it
// serves, so work that must not be served half done leaves a notice there, and ends with a wrap.
const (
	replacingType = "ReplacementBegun"
	restoringType = "RestoreBegun"
)

// Errors that a keyring gives for the state that it is in.
var (
	ErrRestoring = errors.New("a restore into this store has not finished; run `keyledger restore` again with the same file")
	ErrReplacing = errors.New("a replacement of the master key has not finished; run `keyledger master-key replace` again")
)

// notice says what work has begun.
type notice struct {
	// MasterKey is the fingerprint of the key that is coming in.
	MasterKey string `json:"masterKey,omitzero"`
	// Backup is the checksum of the file that is being restored.
	Backup string `json:"backup,omitzero"`
}

type keyring []eventlog.Stored

func readKeyring(ctx context.Context, log eventlog.Log) (keyring, error) {
	return log.Read(ctx, history.KeyringStream, 0, maxWraps)
}

// unlock returns the key behind the keyed hashes, if the master key is the log's own.
func (r keyring) unlock(master MasterKey) ([]byte, error) {
	if len(r) == 0 {
		return nil, ErrNoKeyring
	}
	for _, record := range slices.Backward(r) {
		if record.Type != wrapType {
			continue
		}
		key, err := master.unwrap(record)
		switch {
		case !errors.Is(err, ErrWrongMasterKey):
			return key, err
		case r.hasHad(master):
			return nil, fmt.Errorf("%w (this one has been replaced; if `keyledger master-key replace` was interrupted, run it again)", err)
		case r.pending(replacingType).MasterKey == master.id:
			return nil, ErrReplacing
		}
		return nil, err
	}
	return nil, ErrRestoring
}

func (r keyring) hasHad(master MasterKey) bool {
	_, err := master.unwrap(r...)
	return err == nil
}

// pending returns the notice of this type that the keyring ends with, or an empty one.
func (r keyring) pending(noticeType string) (n notice) {
	if len(r) > 0 && r[len(r)-1].Type == noticeType {
		_ = json.Unmarshal(r[len(r)-1].Data, &n) // A damaged notice names nothing.
	}
	return n
}

// checkMayWrap returns an error unless a key that this master key has wrapped will stay readable.
func (r keyring) checkMayWrap(master MasterKey) error {
	if _, err := r.unlock(master); err != nil {
		return err
	}
	if r[len(r)-1].Type != wrapType {
		return ErrReplacing
	}
	return nil
}

// RestoreInProgress reports whether a log is waiting for the rest of the backup with this checksum. It
// returns [ErrRestoring] if it is waiting for another.
func RestoreInProgress(ctx context.Context, log eventlog.Log, checksum string) (bool, error) {
	ring, err := readKeyring(ctx, log)
	switch begun := ring.pending(restoringType).Backup; {
	case err != nil || begun == "":
		return false, err
	case begun != checksum:
		return false, ErrRestoring
	}
	return true, nil
}

// BeginRestore keeps an empty log from being opened until [FinishRestore]. It returns
// [eventlog.ErrConflict] if the log has a keyring.
func BeginRestore(ctx context.Context, log eventlog.Log, checksum string) error {
	return appendJSON(ctx, log, history.KeyringStream, 0, restoringType, notice{Backup: checksum})
}

// FinishRestore gives a restored log its keyring's wrap.
func FinishRestore(ctx context.Context, log eventlog.Log, wrapped eventlog.Record) error {
	return eventlog.AppendSurely(ctx, log, history.KeyringStream, 1, []eventlog.Record{wrapped})
}
