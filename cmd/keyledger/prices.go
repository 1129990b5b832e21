package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/app/client"
	"keyledger/internal/formats/litellm"
	"keyledger/internal/formats/textfile"
)

type pricesCommands struct {
	Import pricesImportCommand `cmd:"" help:"Merge a price list in LiteLLM's format into a server's."`
}

type pricesImportCommand struct {
	File string `arg:"" help:"The JSON file, an http or https URL, or - for standard input."`
	remoteFlags
	Encoding string `help:"The file's encoding, such as gbk, if it is not UTF-8 and has no byte-order mark." placeholder:"NAME"`
}

func (c *pricesImportCommand) Run(p *process) error {
	list, err := c.read(p)
	if err != nil {
		return fmt.Errorf("%s: %w", client.SourceName(c.File), err)
	}
	server, err := c.connect(domain.Admin)
	if err != nil {
		return err
	}
	merged, err := server.PutPrices(p.ctx, list)
	if err != nil {
		return err
	}
	return p.printResult(merged)
}

func (c *pricesImportCommand) read(p *process) ([]byte, error) {
	if !client.IsURL(c.File) {
		file, err := textfile.Open(p.ctx, c.File, c.Encoding)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return readPriceList(p, file.Text)
	}
	content, err := client.FetchPrices(p.ctx, c.File)
	if err != nil {
		return nil, err
	}
	text, err := textfile.New(p.ctx, io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), c.Encoding)
	if err != nil {
		return nil, err
	}
	return readPriceList(p, text)
}

// readPriceList returns the list as UTF-8. It checks the syntax here, where an error can be given a line.
func readPriceList(p *process, text *textfile.Text) ([]byte, error) {
	list, err := io.ReadAll(io.LimitReader(text.Reader(p.ctx, io.Discard), litellm.MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(list) > litellm.MaxBytes:
		return nil, fmt.Errorf("a price list must be at most %d MiB; import it in parts, which are merged", litellm.MaxBytes>>20)
	case jsontext.Value(list).Kind() != '{':
		return nil, errors.New(`a price list must be a JSON object such as {"gpt-5": {"input_cost_per_token": 1.25e-06}}`)
	}
	// What a repeated name means is for the server to say.
	err = json.Unmarshal(list, new(jsontext.Value), jsontext.AllowDuplicateNames(true))
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+bytes.Count(list[:syntax.ByteOffset], []byte("\n")), syntax.Err)
	}
	return list, err
}
