package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"keyledger/domain"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

type auditCommands struct {
	Verify     auditVerifyCommand     `cmd:"" help:"Replay the history, and check its hashes, its rules and the read models."`
	Export     auditExportCommand     `cmd:"" help:"Write the history, one JSON event a line."`
	Checkpoint auditCheckpointCommand `cmd:"" help:"Write a digest of the history so far, for an auditor to keep."`
}

// historyFlags are for a command that turns the history into a file.
type historyFlags struct {
	storageFlags
	Output string `short:"o" help:"Write to this new file (default: standard output)." placeholder:"FILE"`
}

type auditExportCommand struct {
	historyFlags
	// Account is a pointer so that an empty variable in a script does not export every account.
	Account *domain.AccountID `help:"Write only this account's history. It shows the account's markup." placeholder:"ID"`
}

func (c *auditExportCommand) Run(p *process) error {
	return c.write(p, "Exporting", c.Account, audit.Export)
}

type auditCheckpointCommand struct{ historyFlags }

func (c *auditCheckpointCommand) Run(p *process) error {
	return c.write(p, "Hashing", nil, func(w io.Writer, pages history.Pages) error {
		checkpoint, err := audit.TakeCheckpoint(pages)
		if err != nil {
			return err
		}
		return checkpoint.Write(w)
	})
}

func (f historyFlags) write(p *process, what string, account *domain.AccountID, write func(io.Writer, history.Pages) error) error {
	stores, err := f.openExisting(p)
	if err != nil {
		return err
	}
	defer stores.Close()
	head, err := stores.Log.Head(p.ctx)
	if err != nil {
		return err
	} else if head == 0 {
		return audit.ErrNoHistory
	}
	source := history.Between(p.ctx, stores.Log, 0, head)
	if account != nil {
		if source, err = audit.AccountHistory(p.ctx, stores.Log, *account); err != nil {
			return fmt.Errorf("--account %q: %w", *account, err)
		}
	}
	reached, finish := p.logProgress(what, head)
	defer finish()
	pages := func(yield func([]eventlog.Stored, error) bool) {
		for page, err := range source {
			if !yield(page, err) || err != nil {
				return
			}
			reached(min(page[len(page)-1].Position, head))
		}
		finish()
	}
	if f.Output == "" {
		return write(p.stdout, pages)
	}
	// An earlier checkpoint is evidence, so no file is overwritten; and half an export would pass for a whole one.
	file, err := os.OpenFile(f.Output, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err := errors.Join(write(file, pages), file.Close()); err != nil {
		return errors.Join(err, os.Remove(f.Output))
	}
	return nil
}
