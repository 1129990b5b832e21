package main

import (
	"errors"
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
	File        string  `help:"Check this export (- for standard input), with no store or key." placeholder:"EXPORT"`
	Checkpoint  string  `help:"Also prove that the history up to this checkpoint is still there, unchanged." placeholder:"FILE"`
	Statement   *string `help:"With --file, also work out every figure of this statement (JSON) again." placeholder:"FILE"`
	HistoryOnly bool    `help:"Leave the read models out, and so need no master key."`
	JSON        bool    `help:"Print the report as JSON."`
}

func (c *auditVerifyCommand) Run(p *process) error {
	if c.Statement != nil && (*c.Statement == "" || c.File == "") {
		return errors.New("--statement needs a file's name, and --file with an export from `keyledger audit export --account ID`")
	}
	tuneRuntime()
	checkpoint, err := readEvidence("--checkpoint", c.Checkpoint, audit.ReadCheckpoint)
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

// readEvidence reads the file that a flag names, if it names one.
func readEvidence[T any](flag, path string, read func(io.Reader) (*T, error)) (*T, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	defer file.Close()
	evidence, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", flag, path, err)
	}
	return evidence, nil
}

func (c *auditVerifyCommand) verifyFile(p *process, checkpoint *audit.Checkpoint) (report *audit.Report, err error) {
	var statement *audit.Statement
	if c.Statement != nil {
		if statement, err = readEvidence("--statement", *c.Statement, audit.ReadStatement); err != nil {
			return nil, err
		}
	}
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
	return audit.VerifyStatement(p.ctx, io.TeeReader(file, progressWriter(bar.Add)), checkpoint, statement)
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
