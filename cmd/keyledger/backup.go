package main

import (
	"fmt"

	"keyledger/internal/app/backup"
)

type backupCommand struct {
	storageFlags
	File string `arg:"" help:"The file to write. An earlier backup there is replaced once this one is whole."`
}

func (c *backupCommand) Run(p *process) error {
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	vault, err := c.unlock(p, stores)
	if err != nil {
		return err
	}
	bar := p.progress("Backing up", 1)
	summary, err := backup.Write(p.ctx, c.File, stores.Log, vault, func(done, total int64) { showProgress(bar, done, total) })
	if _ = bar.Close(); err != nil {
		return fmt.Errorf("no backup was written: %w", err)
	}
	fmt.Fprintf(p.stdout, "Backed up %s to %s.\nRestoring it needs the master key (fingerprint %s), which is not in the file.\n",
		summary, c.File, vault.Master().Fingerprint())
	return nil
}
