package main

import "fmt"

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
