package audit

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/internal/eventlog"
	"keyledger/internal/history"
)

// A line of an export is these around the hash, in hex, and the envelope's exact bytes.
const (
	beforeHash  = `{"hash":"`
	beforeEvent = `","event":`
	afterEvent  = `}`

	hashEnd      = len(beforeHash) + 2*len(eventlog.Hash{})
	maxLineBytes = eventlog.MaxAppendBytes
	// maxPageBytes keeps a page of long lines as small as one of ordinary lines.
	maxPageBytes = 1 << 20
)

// Export writes a history as it is stored, sound or not, one event a line.
func Export(w io.Writer, pages history.Pages) error {
	var lines []byte
	for page, err := range pages {
		if err != nil {
			return err
		}
		lines = lines[:0]
		for _, e := range page {
			lines = hex.AppendEncode(append(lines, beforeHash...), e.Hash[:])
			lines = append(append(append(lines, beforeEvent...), e.Data...), afterEvent+"\n"...)
		}
		if _, err := w.Write(lines); err != nil {
			return err
		}
	}
	return nil
}

type lineError struct {
	line    int64
	problem string
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.problem) }

// ReadExport reads what [Export] wrote, however an editor or a shell has saved it since.
func ReadExport(export io.Reader) history.Pages {
	return func(yield func([]eventlog.Stored, error) bool) {
		lines := bufio.NewScanner(asUTF8(export))
		lines.Buffer(make([]byte, 64<<10), maxLineBytes)
		lines.Split(scanAnyLines)
		var (
			parser lineParser
			page   []eventlog.Stored
			size   int
			number int64
			err    error
		)
		for err == nil && lines.Scan() {
			number++
			line := bytes.TrimSpace(lines.Bytes())
			if len(line) == 0 {
				continue
			}
			if stored, bad := parser.parse(line); bad != nil {
				err = &lineError{number, bad.Error()}
			} else if page, size = append(page, stored), size+len(line); len(page) == history.PageSize || size > maxPageBytes {
				if !yield(page, nil) {
					return
				}
				page, size = nil, 0
			}
		}
		if errors.Is(lines.Err(), bufio.ErrTooLong) {
			err = &lineError{number + 1, "it is longer than 1 MiB, which no event is"}
		} else if lines.Err() != nil {
			err = lines.Err()
		}
		if (len(page) == 0 || yield(page, nil)) && err != nil {
			yield(nil, err)
		}
	}
}

type lineParser struct {
	input   bytes.Buffer
	decoder jsontext.Decoder
}

func (p *lineParser) parse(line []byte) (stored eventlog.Stored, err error) {
	if len(line) < hashEnd || !bytes.HasPrefix(line, []byte(beforeHash)) || !bytes.HasPrefix(line[hashEnd:], []byte(beforeEvent)) {
		return stored, errors.New(`it does not start as an export's lines do, with {"hash":"<64 hex digits>","event":`)
	}
	if stored.Hash.UnmarshalText(line[len(beforeHash):hashEnd]) != nil {
		return stored, errors.New("its hash is not hexadecimal")
	}
	envelope, closed := bytes.CutSuffix(line[hashEnd+len(beforeEvent):], []byte(afterEvent))
	if !closed {
		return stored, errors.New("it is cut short")
	}
	stored.Data = bytes.Clone(envelope)
	if p.readHeader(&stored) != nil {
		return stored, errors.New("its event does not have a readable id, stream, revision and type")
	}
	return stored, nil
}

// readHeader reads what a log keeps beside an envelope. These come first in it, so the rest is left for
// [history.Decode], which also checks them.
func (p *lineParser) readHeader(stored *eventlog.Stored) error {
	p.input = *bytes.NewBuffer(stored.Data)
	p.decoder.Reset(&p.input)
	if open, err := p.decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return errors.New("not an object")
	}
	fields := map[string]any{`"id"`: &stored.ID, `"stream"`: &stored.Stream, `"revision"`: &stored.Revision, `"type"`: &stored.Type}
	for left := len(fields); left > 0; {
		name, err := p.decoder.ReadValue()
		if err != nil {
			return err
		}
		if field, wanted := fields[string(name)]; wanted {
			left--
			err = json.UnmarshalDecode(&p.decoder, field)
		} else {
			err = p.decoder.SkipValue()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
