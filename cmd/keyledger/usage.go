package main

import (
	"errors"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/internal/app/client"
	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile"
	"keyledger/internal/store/catalog"
)

type usageCommands struct {
	Import usageImportCommand `cmd:"" help:"Check a CSV, TSV or JSON Lines file of usage, then send it. A second import adds nothing."`
}

type usageImportCommand struct {
	File string `arg:"" help:"The file, or - for standard input."`
	remoteFlags
	DryRun       bool     `help:"Check the file and print its totals, with no server."`
	KeyID        string   `help:"The key's id, if the file has no keyId column." placeholder:"ID"`
	Model        string   `help:"The model, if the file has no model column." placeholder:"NAME"`
	Column       []string `help:"Read a field (id, keyId, model, at, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, cost, serviceTier) from a column; with no HEADER, from none." placeholder:"FIELD=HEADER" sep:"none"`
	UsageFormat  string   `help:"The format of the usage objects in JSON Lines that name none (default: native)." placeholder:"FORMAT"`
	Timezone     string   `help:"IANA zone of the times that name none (default: UTC)." default:"UTC" placeholder:"ZONE"`
	Encoding     string   `help:"The file's code page, where it is unclear." placeholder:"NAME"`
	DateOrder    string   `help:"dmy, mdy or ymd, where dates such as 01/02/2025 leave it unclear." placeholder:"ORDER"`
	Decimal      string   `help:"point or comma, where numbers such as 1.250 leave it unclear." placeholder:"MARK"`
	RepeatedHour string   `help:"first or second, for times in the hour that repeats when clocks go back." placeholder:"WHICH"`
}

func (c *usageImportCommand) Run(p *process) error {
	zone, err := catalog.LoadZone(c.Timezone)
	if err != nil {
		return fmt.Errorf("--timezone: %w", err)
	}
	text, err := textfile.Open(p.ctx, c.File, c.Encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", c.File, err)
	}
	defer text.Close()
	var server *client.Client
	if !c.DryRun {
		if server, err = c.connect(domain.Gateway); err != nil {
			return err
		}
	}
	file, report, err := c.check(p, text.Text, zone)
	if err != nil {
		return fmt.Errorf("%s: %w; nothing was sent", c.File, err)
	}
	if c.DryRun {
		err = p.printResult(report.Totals)
	} else {
		err = c.send(p, server, file, report.Records)
	}
	if err == nil { // A failure is one line.
		for _, note := range report.Notes {
			fmt.Fprintln(p.stderr, "note:", note)
		}
	}
	return err
}

func (c *usageImportCommand) check(p *process, text *textfile.Text, zone *time.Location) (*usagefile.File, usagefile.Report, error) {
	file, err := usagefile.New(p.ctx, text, usagefile.Options{
		KeyID: c.KeyID, Model: c.Model, UsageFormat: c.UsageFormat, Columns: c.Column, Zone: zone,
		DateOrder: c.DateOrder, Decimal: c.Decimal, RepeatedHour: c.RepeatedHour, Now: time.Now(),
	})
	if err != nil {
		return nil, usagefile.Report{}, err
	}
	bar := p.progress("checking", text.Size())
	defer bar.Close()
	report, err := file.Check(p.ctx, bar)
	return file, report, err
}

func (c *usageImportCommand) send(p *process, server *client.Client, file *usagefile.File, records int64) error {
	bar := p.progress("sending", records)
	summary, err := server.SendUsage(p.ctx, file, func(s client.Summary) { _ = bar.Set64(s.Answered()) })
	if _ = bar.Close(); p.ctx.Err() != nil && err != nil {
		err = errors.New("interrupted; some records may be in, and the same command sends the rest")
	} else if err != nil && summary.Answered() > 0 {
		err = fmt.Errorf("stopped after %d of %d records, and the same command sends the rest: %w", summary.Answered(), records, err)
	}
	if err == nil || summary.Answered() > 0 {
		err = errors.Join(err, p.printResult(summary))
	}
	switch {
	case err != nil:
		return err
	case summary.Rejected > 0:
		first := summary.Rejections[0]
		return fmt.Errorf("%s: the server rejected %d of %d records, first on line %d: %s; mend those rows and import the file again",
			c.File, summary.Rejected, records, first.Line, first.Error)
	case summary.Unpriced > 0:
		fmt.Fprintf(p.stderr, "note: %d of the records have a model with no price; run `keyledger prices import`, then POST /v1/prices/apply\n", summary.Unpriced)
	}
	return nil
}
