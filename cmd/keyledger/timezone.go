package main

import (
	"context"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
)

// commandLine is who the history names for a command that works on the stores themselves.
const commandLine domain.Actor = "command-line"

type timezoneCommand struct {
	storageFlags
	Zone string `arg:"" optional:"" help:"The IANA zone to change to. It takes effect a minute later, on every node at once."`
}

func (c *timezoneCommand) Run(p *process) error {
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	if _, err := c.unlock(p, stores); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(p.ctx, time.Minute)
	defer cancel()
	shared := catalog.New(stores.Log, time.Now)
	if c.Zone != "" {
		if err := shared.SetZone(ctx, commandLine, c.Zone); err != nil {
			return err
		}
		fmt.Fprintln(p.stderr, "A change takes effect on every node one minute after it is recorded, or when the new zone reaches this month, if that is later.")
	}
	calendar, err := shared.Calendar(ctx)
	if err == nil {
		fmt.Fprintln(p.stdout, calendar.Zone())
	}
	return err
}
