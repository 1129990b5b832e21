package main

import (
	"errors"
	"fmt"
	"time"

	"keyledger/internal/store/eventlog"
)

type packCommand struct {
	storageFlags
	OlderThan time.Duration `help:"Pack the events that are at least this old, such as 720h for 30 days, or 0s for all." required:"" placeholder:"DURATION"`
}

func (c *packCommand) Help() string {
	return "Nothing is dropped, and every event reads as it did. It can run beside servers, and can be stopped at any time. " +
		"It is for a log in SQLite or PostgreSQL: EventStoreDB keeps its own storage."
}

func (c *packCommand) Run(p *process) error {
	if c.OlderThan < 0 {
		return errors.New("--older-than cannot be negative")
	}
	stores, err := c.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	packer, packs := stores.Log.(eventlog.Packer)
	if !packs {
		return errors.New("nothing was packed: this log is in EventStoreDB, which keeps its own storage; packing is for a log in SQLite or PostgreSQL")
	}
	head, err := stores.Log.Head(p.ctx)
	if err != nil {
		return err
	}
	reached, finish := p.logProgress("Packing", head)
	packed, err := packer.Pack(p.ctx, eventlog.Packing{Now: time.Now(), OlderThan: c.OlderThan, Progress: reached})
	switch finish(); {
	case err != nil:
		return fmt.Errorf("%w (%d events were packed and nothing is lost; run it again to go on)", err, packed.Events)
	case packed.Events == 0:
		_, err = fmt.Fprintln(p.stdout, "There was nothing to pack.")
	default:
		_, err = fmt.Fprintf(p.stdout, "Packed %d events into %d bytes, %d each. New events will use the space that was freed.\n",
			packed.Events, packed.Bytes, packed.Bytes/packed.Events)
	}
	return err
}

// packingFlags are those of serve.
type packingFlags struct {
	PackAfter time.Duration `help:"Pack events once they are this old (default: 168h, a week). EventStoreDB keeps its own storage." default:"168h" placeholder:"DURATION"`
	NoPacking bool          `help:"Leave all packing to keyledger pack."`
}

// Validate is called by the parser.
func (f packingFlags) Validate() error {
	if f.PackAfter <= 0 {
		return errors.New("--pack-after must be more than 0s; --no-packing turns packing off")
	}
	return nil
}

func (f packingFlags) packAfter() time.Duration {
	if f.NoPacking {
		return 0
	}
	return f.PackAfter
}
