package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
)

// Write copies a log, which may be in use, to a file that only its owner can read. The file appears
// whole and on disk, or not at all.
func Write(ctx context.Context, path string, log eventlog.Log, vault *seal.Vault, progress Progress) (Summary, error) {
	if err := checkReplaceable(path); err != nil {
		return Summary{}, err
	}
	draft, err := createBeside(path)
	if err != nil {
		return Summary{}, err
	}
	defer discard(draft)
	claims, err := createBeside(path)
	if err != nil {
		return Summary{}, err
	}
	defer discard(claims)

	c := newCopier(log, vault, draft, claims, progress)
	if err := c.run(ctx); err != nil {
		return Summary{}, err
	}
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return Summary{}, err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return Summary{}, err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = errors.Join(folder.Sync(), folder.Close()) // Not every system can sync a folder.
	}
	return c.Summary, nil
}

// checkReplaceable keeps a slip of the hand from putting a backup over the ledger, or over anything else.
func checkReplaceable(path string) error {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not an ordinary file; name the file to write", path)
	case info.Size() == 0:
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	start := make([]byte, len(magic))
	if _, err := io.ReadFull(file, start); err != nil || string(start) != magic {
		return fmt.Errorf("%s is there already, and is not a backup; choose another name", path)
	}
	return nil
}

func createBeside(path string) (*os.File, error) {
	file, err := os.CreateTemp(filepath.Dir(path), ".keyledger-backup-*.partial")
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("write in %s: %w", filepath.Dir(path), failure.Err)
	}
	return file, err
}

// discard does nothing to a file that has been renamed.
func discard(file *os.File) { _ = errors.Join(file.Close(), os.Remove(file.Name())) }
