package node

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"keyledger/internal/formats/envfile"
	"keyledger/internal/store/seal"
)

func (s Storage) nextMasterKeyFile() string { return filepath.Join(s.Data, "next-master-key") }

// NextMasterKey generates a master key and puts it on disk before anything is wrapped with it. It
// returns the same one until [Storage.KeepMasterKey], so that an interrupted replacement can go on.
func (s Storage) NextMasterKey() (string, error) {
	if err := writeSecret(s.nextMasterKeyFile(), seal.GenerateMasterKey()+"\n", os.Link); err != nil {
		return "", fmt.Errorf("keep the new master key: %w", err)
	}
	text, err := os.ReadFile(s.nextMasterKeyFile())
	return strings.TrimSpace(string(text)), err
}

// KeepMasterKey puts a new master key in the secrets file. The one that was there stays as a comment,
// since older backups need it.
func (s Storage) KeepMasterKey(key string) error {
	kept, err := Secrets{}.WithKept(s)
	if err != nil {
		return err
	}
	if key = strings.TrimSpace(key); kept.MasterKey != key {
		file, err := envfile.Read(s.SecretsFile())
		if err != nil {
			return err
		}
		retired := lineOf(masterKeyVariable).ReplaceAllString(file.Text, "# Retired, and needed only for older backups: $0")
		if err := writeSecret(s.SecretsFile(), strings.TrimRight(retired, "\n")+"\n"+masterKeyVariable+"="+key+"\n", os.Rename); err != nil {
			return err
		}
	}
	if err := os.Remove(s.nextMasterKeyFile()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
