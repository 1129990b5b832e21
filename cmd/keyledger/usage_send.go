package main

import (
	"errors"
	"fmt"

	"keyledger/internal/app/client"
	"keyledger/internal/formats/usagefile"
)

// summary is the result of sending or voiding a file.
type summary interface{ Answered() int64 }

// transfer runs work under a progress bar, and prints its summary if there is anything in it.
func transfer[S summary](p *process, c *usageImportCommand, verb string, records int64, work func(client.Sending) (S, error)) (S, error) {
	bar := p.progress(verb, records)
	result, err := work(client.Sending{Replace: c.Replace, Reason: c.Reason, Progress: func(answered int64) { _ = bar.Set64(answered) }})
	if _ = bar.Close(); p.ctx.Err() != nil && err != nil {
		err = errors.New("interrupted; some records may be in, and the same command sends the rest")
	} else if err != nil && result.Answered() > 0 {
		err = fmt.Errorf("stopped after %d of %d records, and the same command sends the rest: %w", result.Answered(), records, err)
	}
	if err == nil || result.Answered() > 0 {
		err = errors.Join(err, p.printResult(result))
	}
	return result, err
}

func (c *usageImportCommand) send(p *process, server *client.Client, file *usagefile.File, report usagefile.Report) error {
	sent, err := transfer(p, c, "sending", report.Records, func(how client.Sending) (client.Summary, error) { return server.SendUsage(p.ctx, file, how) })
	for _, warning := range sent.Warnings {
		fmt.Fprintf(p.stderr, "warning: %s (records: %d, the first on line %d)\n", warning.Text, warning.Records, warning.FirstLine)
	}
	switch {
	case err != nil:
		return err
	case sent.Changed > 0:
		return c.rejected(report, sent.Rejected, sent.Rejections, "an earlier import has those rows with other figures; if this is another download of the same export, add --replace to take its figures instead")
	case sent.Rejected > 0:
		return c.rejected(report, sent.Rejected, sent.Rejections, "mend those rows and import the file again")
	}
	if sent.Unpriced > 0 {
		fmt.Fprintf(p.stderr, "note: %d of the records have a model with no price; run `keyledger prices import`, then POST /v1/prices/apply\n", sent.Unpriced)
	}
	if counted := sent.Duplicate - sent.StillVoid; counted > 0 {
		fmt.Fprintf(p.stderr, "note: %d of the records were imported before, and add nothing\n", counted)
	}
	switch {
	case sent.StillVoid == 0:
	case sent.StillVoid == sent.Answered():
		fmt.Fprintln(p.stderr, "note: all of the records were voided, and stay void; --id-prefix imports the file under new ids")
	default: // A prefix on the whole file would bill its other rows twice.
		fmt.Fprintf(p.stderr, "note: %d of the records were voided, and stay void; to bill them, take the rest back with --void, then import the file with --id-prefix\n", sent.StillVoid)
	}
	return nil
}

func (c *usageImportCommand) void(p *process, server *client.Client, file *usagefile.File, report usagefile.Report) error {
	voided, err := transfer(p, c, "voiding", report.Records, func(how client.Sending) (client.VoidSummary, error) { return server.VoidUsage(p.ctx, file, how) })
	switch {
	case err != nil:
		return err
	case voided.Rejected > 0:
		advice := "give the same flags as the import had"
		if report.Layout != "" {
			advice += ", and --layout none if it was made by a version that did not know this export"
		}
		return c.rejected(report, voided.Rejected, voided.Rejections, advice)
	}
	fmt.Fprintln(p.stderr, "note: voided ids stay used; to import these rows again, give them new ones with --id-prefix")
	return nil
}

func (c *usageImportCommand) rejected(report usagefile.Report, count int64, listed []client.Rejection, advice string) error {
	name := c.File
	if report.Layout != "" {
		name += ": read as " + report.Layout
	}
	return fmt.Errorf("%s: the server rejected %d of %d records, first on line %d: %s; %s", name, count, report.Records, listed[0].Line, listed[0].Error, advice)
}
