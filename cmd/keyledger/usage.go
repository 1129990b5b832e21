package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/alecthomas/kong"

	"keyledger/domain"
	"keyledger/internal/app/client"
	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile"
	"keyledger/internal/store/catalog"
)

type usageCommands struct {
	Import usageImportCommand `cmd:"" help:"Check a provider's export, or any CSV, TSV or JSON Lines file of usage, then send it. A second import adds nothing."`
}

type usageImportCommand struct {
	File string `arg:"" help:"The file, or - for standard input."`
	remoteFlags
	DryRun       bool     `help:"Check the file and print its totals and how each column was read, with no server."`
	Void         bool     `help:"Take back the import that the same file and flags made. Needs an admin token." env:"-" xor:"undo"`
	Replace      bool     `help:"Let the rows of a known export replace those that an earlier download had with other figures. Needs an admin token." env:"-" xor:"undo"`
	Reason       string   `help:"Why, for --void and --replace; kept in the history." placeholder:"TEXT"`
	IDPrefix     string   `help:"Begin each id with this, to import a file again after --void." placeholder:"TEXT"`
	Layout       string   `help:"openai-usage, openai-cost, anthropic-usage, anthropic-cost, openrouter, openrouter-daily, litellm-logs, litellm-daily, claude-code, ccusage, keyledger, or none for a plain file (default: told from the headers)." placeholder:"NAME"`
	KeyID        string   `help:"The key's id, if the file has no keyId column." placeholder:"ID"`
	Model        string   `help:"The model, if the file has no model column." placeholder:"NAME"`
	Column       []string `help:"Read a field (id, keyId, model, at, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, reasoningTokens, cost, listCost, serviceTier, batch, requests, contextTokens, searches, speed, inferenceGeo) from a column; with no HEADER, from none." placeholder:"FIELD=HEADER" sep:"none"`
	IgnoreColumn []string `help:"Leave out a column that looks as if it could change the bill." placeholder:"HEADER" sep:"none"`
	Cache        string   `help:"inside if the input count includes the cached tokens, apart if it does not." placeholder:"WHERE"`
	UsageFormat  string   `help:"The format of the usage objects in JSON Lines that name none (default: native)." placeholder:"FORMAT"`
	Timezone     string   `help:"IANA zone of the times that name none (default: UTC)." default:"UTC" placeholder:"ZONE"`
	Encoding     string   `help:"The file's encoding, such as gbk, if it is not UTF-8 and has no byte-order mark." placeholder:"NAME"`
	DateOrder    string   `help:"dmy, mdy or ymd, where dates such as 01/02/2025 leave it unclear." placeholder:"ORDER"`
	Decimal      string   `help:"point or comma, where numbers such as 1.250 leave it unclear." placeholder:"MARK"`
	RepeatedHour string   `help:"first or second, for times in the hour that repeats when clocks go back." placeholder:"WHICH"`
}

func (c *usageImportCommand) Run(p *process, parsed *kong.Context) error {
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
		if server, err = c.connect(c.role()); err != nil {
			return err
		}
	}
	file, report, err := c.check(p, text.Text, zone)
	if questions, ok := errors.AsType[usagefile.Questions](err); ok {
		printQuestions(p.stderr, questions, parsed.Args)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; nothing was sent", c.File, err)
	}
	switch {
	case c.DryRun:
		for _, column := range report.Columns {
			fmt.Fprintln(p.stderr, "column", column)
		}
		err = p.printResult(report.Totals)
	case c.Void:
		err = c.void(p, server, file, report)
	default:
		err = c.send(p, server, file, report)
	}
	if err == nil { // A failure is one line.
		for _, note := range report.Notes {
			fmt.Fprintln(p.stderr, "note:", note)
		}
	}
	return err
}

func (c *usageImportCommand) role() domain.Role {
	if c.Void || c.Replace {
		return domain.Admin
	}
	return domain.Gateway
}

func (c *usageImportCommand) check(p *process, text *textfile.Text, zone *time.Location) (*usagefile.File, usagefile.Report, error) {
	file, err := usagefile.New(p.ctx, text, usagefile.Options{
		KeyID: c.KeyID, Model: c.Model, UsageFormat: c.UsageFormat, Columns: c.Column, Zone: zone,
		Layout: c.Layout, Ignored: c.IgnoreColumn, Cache: c.Cache, IDPrefix: c.IDPrefix, Unquestioned: c.Void,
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
