package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/internal/app/audit"
)

type auditVerifyCommand struct {
	storageFlags
	File        string `help:"Check this export (- for standard input), with no store or key." placeholder:"EXPORT"`
	Checkpoint  string `help:"Also prove that the history up to this checkpoint is still there, unchanged." placeholder:"FILE"`
	HistoryOnly bool   `help:"Leave the read models out, and so need no master key."`
	JSON        bool   `help:"Print the report as JSON."`
}

func (c *auditVerifyCommand) Run(p *process) error {
	tuneRuntime(p.ctx)
	checkpoint, err := c.readCheckpoint()
	if err != nil {
		return err
	}
	verify := c.verifyStore
	if c.File != "" {
		verify = c.verifyFile
	}
	report, err := verify(p, checkpoint)
	if err == nil {
		report.CheckClock(time.Now())
	}
	switch {
	case err != nil:
		return err
	case report.OK && report.Events == 0:
		return audit.ErrNoHistory
	case c.JSON:
		err = json.MarshalEncode(jsontext.NewEncoder(p.stdout, jsontext.WithIndent("  ")), report)
	default:
		_, err = fmt.Fprint(p.stdout, report)
	}
	if err != nil {
		return err
	}
	return report.Err()
}

func (c *auditVerifyCommand) readCheckpoint() (*audit.Checkpoint, error) {
	if c.Checkpoint == "" {
		return nil, nil
	}
	file, err := os.Open(c.Checkpoint)
	if err != nil {
		return nil, fmt.Errorf("--checkpoint: %w", err)
	}
	defer file.Close()
	checkpoint, err := audit.ReadCheckpoint(file)
	if err != nil {
		return nil, fmt.Errorf("--checkpoint %s: %w", c.Checkpoint, err)
	}
	return checkpoint, nil
}

func (c *auditVerifyCommand) verifyFile(p *process, checkpoint *audit.Checkpoint) (report *audit.Report, err error) {
	file, size := os.Stdin, int64(-1)
	if c.File != "-" {
		if file, err = os.Open(c.File); err != nil {
			return nil, fmt.Errorf("--file: %w", err)
		}
		defer file.Close()
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size() + 1
	}
	bar := p.progress("Verifying", size)
	defer bar.Finish() //nolint:errcheck // Only the terminal can fail.
	return audit.VerifyExport(p.ctx, io.TeeReader(file, progressWriter(bar.Add)), checkpoint)
}

func (c *auditVerifyCommand) verifyStore(p *process, checkpoint *audit.Checkpoint) (*audit.Report, error) {
	stores, err := c.openExisting(p)
	if err != nil {
		return nil, err
	}
	defer stores.Close()
	options := audit.Options{Checkpoint: checkpoint}
	if !c.HistoryOnly {
		if options.Models, err = c.openModels(p, stores); err != nil {
			return nil, fmt.Errorf("%w (--history-only needs neither the master key nor the read models)", err)
		}
	}
	head, err := stores.Log.Head(p.ctx)
	if err != nil {
		return nil, err
	}
	reached, finish := p.logProgress("Verifying", head)
	defer finish()
	options.Progress = reached
	return audit.Verify(p.ctx, stores.Log, options)
}
