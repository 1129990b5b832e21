package textfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
)

const examples = "gbk, windows-1252, windows-1251, shift_jis or utf-16le"

// notText is what to say of files that no --encoding would help, by their first bytes.
var notText = map[string]string{
	"PK\x03\x04":       "this is a workbook or a ZIP archive, not text; save the sheet as CSV, or unpack it",
	"\xd0\xcf\x11\xe0": "this is an Excel workbook, not text; save the sheet as CSV",
	"\x1f\x8b":         "this is compressed with gzip; unpack it, or pipe it in and give - as the file",
}

// check reads the whole text, so that a command stops before it has acted on any of it.
func (t *Text) check(ctx context.Context) error {
	head, err := io.ReadAll(io.LimitReader(t.raw(ctx), 4))
	if err != nil {
		return err
	}
	for prefix, advice := range notText {
		if bytes.HasPrefix(head, []byte(prefix)) {
			return errors.New(advice)
		}
	}
	var seen lineCounter
	_, err = io.Copy(&seen, t.Reader(ctx, io.Discard))
	if errors.Is(err, encoding.ErrInvalidUTF8) {
		return fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8, or name its encoding with --encoding, such as %s",
			seen.ended+1, examples)
	}
	return err
}

type lineCounter struct{ ended int }

// Write refuses NUL in the first line: UTF-16 with no mark is full of it, and may otherwise be valid UTF-8.
func (c *lineCounter) Write(text []byte) (int, error) {
	if first, _, _ := bytes.Cut(text, []byte("\n")); c.ended == 0 && bytes.IndexByte(first, 0) >= 0 {
		return 0, encoding.ErrInvalidUTF8
	}
	c.ended += bytes.Count(text, []byte("\n"))
	return len(text), nil
}
