package main

import (
	"errors"
	"fmt"
	"os"

	"keyledger/internal/app/backup"
	"keyledger/internal/app/node"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

type restoreCommand struct {
	storageFlags
	File   string `arg:"" help:"A file that keyledger backup wrote."`
	DryRun bool   `help:"Check the file and the master key, and touch no store."`
}

func (c *restoreCommand) Run(p *process) error {
	if _, err := os.Stat(c.File); errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	master, err := c.masterKey()
	if err != nil {
		return err
	}
	bar := p.progress("Checking", 1)
	file, err := backup.Open(p.ctx, c.File, master, func(done, total int64) { showProgress(bar, done, total) })
	if _ = bar.Close(); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	defer file.Close()
	if c.DryRun {
		fmt.Fprintf(p.stdout, "%s is whole, and the master key opens it: %s.\n", c.File, file.Summary)
		return nil
	}
	stores, err := c.storage().Open(p.ctx, sqldb.Maintaining)
	if err != nil {
		return err
	}
	defer stores.Close()
	bar = p.progress("Restoring", 1)
	err = file.Restore(p.ctx, stores.Log, func(done, total int64) { showProgress(bar, done, total) })
	if _ = bar.Close(); err != nil {
		return err
	}
	fmt.Fprintf(p.stdout, "Restored %s.\nServe it with the same master key; the read models are built as it starts.\n", file.Summary)
	return nil
}

func (c *restoreCommand) masterKey() (seal.MasterKey, error) {
	secrets, err := node.SecretsFrom(os.Getenv).WithKept(c.storage())
	switch {
	case err != nil:
		return seal.MasterKey{}, err
	case secrets.MasterKey != "":
		return secrets.Master()
	}
	advice := "a backup does not hold its master key; set KEYLEDGER_MASTER_KEY to that of the ledger that was backed up"
	if c.storage().Embedded() {
		advice += ", or copy that ledger's secrets.env to " + c.storage().SecretsFile()
	}
	return seal.MasterKey{}, errors.New(advice)
}
