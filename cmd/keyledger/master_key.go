package main

import (
	"errors"
	"fmt"
	"os"

	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
)

// newMasterKeyVariable has no flag, since a command line is there for every user of the machine to read.
const newMasterKeyVariable = "KEYLEDGER_NEW_MASTER_KEY"

type masterKeyCommand struct {
	Replace replaceMasterKeyCommand `cmd:"" help:"Replace the master key with KEYLEDGER_NEW_MASTER_KEY, or with a generated one if the data folder keeps it."`
}

type replaceMasterKeyCommand struct{ storageFlags }

func (c *replaceMasterKeyCommand) Run(p *process) error {
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	secrets, err := node.SecretsFrom(os.Getenv).WithKept(c.storage())
	if err != nil {
		return err
	}
	inFolder, err := node.Secrets{}.WithKept(c.storage())
	if err != nil {
		return err
	}
	bar := p.progress("Wrapping keys", 1)
	defer bar.Close()
	replacement := seal.Replacement{Log: stores.Log, Progress: func(at, head eventlog.Position) { showProgress(bar, int64(at), int64(head)) }}
	if replacement.Old, err = secrets.Master(); err != nil {
		return err
	}
	// A key that the operator keeps off this disk is not replaced by one on it.
	kept := inFolder.MasterKey == secrets.MasterKey
	key, err := c.newKey(kept)
	if err != nil {
		return err
	}
	if replacement.New, err = seal.ParseMasterKey(key); err != nil {
		return fmt.Errorf("%s %w", newMasterKeyVariable, err)
	}
	replaced, err := replacement.Run(p.ctx)
	if err != nil {
		return fmt.Errorf("replace the master key: %w", err)
	}
	where := "Set KEYLEDGER_MASTER_KEY to it."
	if kept {
		if err := c.storage().KeepMasterKey(key); err != nil {
			return fmt.Errorf("the log has the new master key, but %s does not; run this again: %w", c.storage().SecretsFile(), err)
		}
		where = "It is in " + c.storage().SecretsFile() + ": back that up."
	}
	_ = bar.Close()
	state := "already"
	if replaced {
		state = "now"
	}
	fmt.Fprintf(p.stdout, "The new master key (fingerprint %s) is %s the log's own. %s\n", replacement.New.Fingerprint(), state, where)
	fmt.Fprintln(p.stdout, "Restart every server: one that has the old key cannot open accounts. Older backups still need the old key.")
	return nil
}

func (c *replaceMasterKeyCommand) newKey(mayGenerate bool) (string, error) {
	if key := os.Getenv(newMasterKeyVariable); key != "" {
		return key, nil
	} else if !mayGenerate {
		return "", errors.New("set " + newMasterKeyVariable + " to the new key; make one with `openssl rand -base64 32`, and store it first")
	}
	return c.storage().NextMasterKey()
}
