package node

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"keyledger/internal/formats/envfile"
)

// lineOf matches the lines that set a variable.
func lineOf(variable string) *regexp.Regexp {
	return regexp.MustCompile(`(?m)^[ \t]*(export[ \t]+)?` + variable + `[ \t]*[=:].*$`)
}

// retireReplaced takes out of the secrets file each token that another has replaced, so that a start
// without the new one does not bring the old one back. It returns their variables. The master key stays,
// since older backups need it.
func (s Secrets) retireReplaced(storage Storage) (retired []string, err error) {
	if !storage.Embedded() {
		return nil, nil
	}
	file, err := envfile.Read(storage.SecretsFile())
	if err != nil {
		return nil, err
	}
	for _, secret := range s.generated() {
		if kept := strings.TrimSpace(file.Settings[secret.variable]); kept != "" && kept != *secret.value && secret.variable != masterKeyVariable {
			file.Text = lineOf(secret.variable).ReplaceAllLiteralString(file.Text, "# "+secret.variable+" was replaced in the environment.")
			retired = append(retired, secret.variable)
		}
	}
	if len(retired) == 0 {
		return nil, nil
	}
	if _, err := envfile.Parse(file.Text); err != nil { // A quoted value went over several lines.
		return retired, err
	}
	return retired, writeSecret(storage.SecretsFile(), file.Text, os.Rename)
}

// keep adds lines to the file, all at once and on disk, since the log is lost without its master key.
// If two processes make the file together, the first one's stands.
func keep(path, lines string) error {
	existing, err := envfile.Read(path)
	if err != nil {
		return err
	}
	publish := os.Rename
	if !existing.Found {
		existing.Text, publish = "# Made by Keyledger. Back the master key up: the log cannot be read without it.", os.Link
	}
	return writeSecret(path, strings.TrimRight(existing.Text, "\n")+"\n"+lines, publish)
}

// writeSecret puts a private file in place, whole and on disk. With os.Link to publish it, a file that
// is there already stands.
func writeSecret(path, text string, publish func(draft, path string) error) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".secrets-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.WriteString(text)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := publish(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		// Some file systems have no links.
		if err := os.Rename(draft.Name(), path); err != nil {
			return err
		}
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = errors.Join(folder.Sync(), folder.Close()) // Not every system can sync a folder.
	}
	return nil
}
