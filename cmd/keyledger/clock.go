package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

type clockCommand struct {
	storageFlags
	Correct  bool     `help:"Turn them back to this machine's time. Check first that it is right." env:"-"`
	Accounts []string `arg:"" optional:"" help:"The accounts to look at (default: the whole log)."`
}

func (c *clockCommand) Run(p *process) error {
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	shared := catalog.New(stores.Log, time.Now)
	shared.Watch(stores.Witnesses())
	ends, err := c.streamEnds(p, stores.Log)
	if err != nil {
		return err
	}
	now, err := shared.Now(p.ctx)
	if err != nil {
		return err
	}
	maps.DeleteFunc(ends, func(_ string, at time.Time) bool { return !domain.Ahead(at, now.Time) })
	fmt.Fprintf(p.stdout, "This machine's clock shows %s. Streams ahead of it: %d\n", now.Time.UTC().Format(time.RFC3339), len(ends))
	for _, stream := range slices.Sorted(maps.Keys(ends)) {
		outcome := ""
		if c.Correct {
			if _, err := shared.CorrectClock(p.ctx, commandLine, stream); err != nil {
				return fmt.Errorf("correct %s: %w; it is safe to run this again", stream, err)
			}
			outcome = "  corrected"
		}
		fmt.Fprintf(p.stdout, "%s  %s%s\n", stream, ends[stream].Format(time.RFC3339), outcome)
	}
	if len(ends) > 0 && !c.Correct {
		return errors.New("if this machine's clock is right, run this again with --correct")
	}
	return nil
}

// streamEnds returns the time of each stream's last event.
func (c *clockCommand) streamEnds(p *process, log eventlog.Log) (map[string]time.Time, error) {
	ends := map[string]time.Time{}
	for _, id := range c.Accounts {
		last, found, err := log.Last(p.ctx, history.AccountStream(domain.AccountID(id)))
		if err != nil {
			return nil, err
		} else if !found {
			return nil, fmt.Errorf("%q: %w", id, domain.ErrAccountNotFound)
		}
		event, err := history.Decode(&last)
		if err != nil {
			return nil, err
		}
		ends[event.Stream] = event.At
	}
	if len(c.Accounts) > 0 {
		return ends, nil
	}
	head, err := log.Head(p.ctx)
	if err != nil {
		return nil, err
	}
	for page, err := range history.Decoded(history.Between(p.ctx, log, 0, head)) {
		if err != nil {
			return nil, err
		}
		for _, entry := range page {
			if entry.Err != nil {
				return nil, entry.Err
			}
			ends[entry.Stream] = entry.Event.At
		}
	}
	return ends, nil
}
