package audit

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	// maxLineBytes is more than the largest envelope takes with every character escaped.
	maxLineBytes = 4 << 20
	// maxPageBytes keeps a page of long lines as small as one of ordinary lines.
	maxPageBytes = 1 << 20
)

// exportLine has the envelope as a string, so that any JSON parser gives back its exact bytes.
type exportLine struct {
	Hash     *eventlog.Hash `json:"hash"`
	Envelope string         `json:"envelope"`
}

// Export writes a history as it is stored, sound or not, one event a line.
func Export(w io.Writer, pages history.Pages) error {
	var lines []byte
	for page, err := range pages {
		if err != nil {
			return err
		}
		lines = lines[:0]
		for _, e := range page {
			lines = hex.AppendEncode(append(lines, `{"hash":"`...), e.Hash[:])
			lines = append(appendEscaped(append(lines, `","envelope":"`...), e.Data), "\"}\n"...)
		}
		if _, err := w.Write(lines); err != nil {
			return err
		}
	}
	return nil
}

// AccountHistory returns one account's stream as it is stored, up to the end that it has now.
func AccountHistory(ctx context.Context, log eventlog.Log, id domain.AccountID) (history.Pages, error) {
	if !id.Valid() {
		return nil, errors.New("it is not an account's id, such as acct_9ded00b34649d99")
	}
	stream := history.AccountStream(id)
	last, found, err := log.Last(ctx, stream)
	if !found {
		return nil, cmp.Or(err, errors.New("there is no such account here"))
	}
	return func(yield func([]eventlog.Stored, error) bool) {
		// An append is whole commands, so the export does not end inside one.
		for next := int64(0); next <= last.Revision; {
			page, err := log.Read(ctx, stream, next, int(min(history.PageSize, last.Revision+1-next)))
			if err == nil && len(page) == 0 {
				err = fmt.Errorf("the stream %s has lost its events from revision %d on", stream, next)
			}
			if !yield(page, err) || err != nil {
				return
			}
			next = page[len(page)-1].Revision + 1
		}
	}, nil
}

// appendEscaped writes the inside of a JSON string in ASCII alone, which the JSON encoder cannot. Windows
// PowerShell passes a program's output through a code page, and only ASCII comes out of that unchanged.
func appendEscaped(to, text []byte) []byte {
	for _, r := range string(text) {
		switch {
		case r == '"' || r == '\\':
			to = append(to, '\\', byte(r))
		case r >= ' ' && r <= '~':
			to = append(to, byte(r))
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				to = fmt.Appendf(to, `\u%04x`, unit)
			}
		}
	}
	return to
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
			err = &lineError{number + 1, "it is longer than 4 MiB, which no event is"}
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
	var read exportLine
	if err := json.Unmarshal(line, &read, json.RejectUnknownMembers(true)); errors.Is(err, io.ErrUnexpectedEOF) {
		return stored, errors.New("it is cut short")
	} else if err != nil || read.Hash == nil {
		return stored, errors.New(`it is not as an export's lines are: {"hash":"<64 hex digits>","envelope":"<text>"}`)
	}
	stored.Hash, stored.Data = *read.Hash, []byte(read.Envelope)
	if p.readHeader(&stored) != nil {
		return stored, errors.New("its envelope does not have a readable id, stream, revision and type")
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
