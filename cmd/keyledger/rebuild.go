package main

import (
	"fmt"
	"time"

	"keyledger/internal/catalog"
	"keyledger/internal/node"
	"keyledger/projections"
)

type rebuildCommand struct{ storageFlags }

func (c *rebuildCommand) Run(p *process) error {
	tuneRuntime()
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	models, err := c.openModels(p, stores)
	if err != nil {
		return err
	}
	head, err := stores.Log.Head(p.ctx)
	if err != nil {
		return err
	}
	reached, finish := p.logProgress("Rebuilding", head)
	done, err := models.Rebuild(p.ctx, reached)
	if finish(); err != nil {
		return fmt.Errorf("rebuild: %w", err)
	}
	outcome := fmt.Sprint("rows corrected: ", done.Corrected)
	if done.Recreated {
		outcome = "the tables and views were made again, so any grants on them must be given again"
	} else if done.Replaced {
		outcome = "every table was written afresh"
	}
	_, err = fmt.Fprintf(p.stdout, "Rebuilt the read models from %d events; %s.\n", done.Events, outcome)
	return err
}

// openModels needs the master key, since the read models hold names that the log has sealed.
func (f storageFlags) openModels(p *process, stores *node.Stores) (*projections.Models, error) {
	vault, err := f.unlock(p, stores)
	if err != nil {
		return nil, err
	}
	return projections.Open(p.ctx, projections.Config{
		DB: stores.Views, Log: stores.Log, Vault: vault, Catalog: catalog.New(stores.Log, time.Now), Logger: p.logger(),
	})
}
