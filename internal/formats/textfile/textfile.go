// Package textfile reads a text file as UTF-8, as often as is needed.
package textfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Text is content that is UTF-8, or whose encoding a byte-order mark or the user has named.
type Text struct {
	content *io.SectionReader
	// unmarked is the encoding if there is no byte-order mark.
	unmarked encoding.Encoding
}

// New checks that all of content is text. codePage may be empty.
func New(ctx context.Context, content *io.SectionReader, codePage string) (*Text, error) {
	t := &Text{content, encoding.Nop}
	if codePage != "" {
		var err error
		if t.unmarked, err = htmlindex.Get(codePage); err != nil {
			return nil, fmt.Errorf("--encoding %q is not known; try utf-8, %s", codePage, examples)
		}
	}
	return t, t.check(ctx)
}

// Size returns the number of bytes as they are stored.
func (t *Text) Size() int64 { return t.content.Size() }

// Reader reads the text from its start. The stored bytes are copied to progress as they are read.
func (t *Text) Reader(ctx context.Context, progress io.Writer) io.Reader {
	decoder := transform.Chain(unicode.BOMOverride(t.unmarked.NewDecoder()), encoding.UTF8Validator)
	return transform.NewReader(io.TeeReader(t.raw(ctx), progress), decoder)
}

func (t *Text) raw(ctx context.Context) io.Reader {
	return &wholeReader{ctx, io.NewSectionReader(t.content, 0, t.Size()), t.Size()}
}

// wholeReader stops when its context ends, and does not take an early end for the end of the file.
type wholeReader struct {
	ctx  context.Context
	from io.Reader
	left int64
}

func (r *wholeReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.from.Read(p)
	if r.left -= int64(n); errors.Is(err, io.EOF) && r.left > 0 {
		err = errors.New("the file became shorter while it was being read")
	}
	return n, err
}

// File is the text of a file, up to the length that it had when it was opened.
type File struct {
	*Text
	file      *os.File
	temporary bool
}

// Open opens a file, or standard input if the path is "-". A pipe can be read only once, so it is
// first copied to a temporary file.
func Open(ctx context.Context, path, codePage string) (*File, error) {
	f := &File{file: os.Stdin}
	var err error
	if path != "-" {
		if f.file, err = os.Open(path); errors.Is(err, fs.ErrNotExist) {
			folder, _ := os.Getwd()
			return nil, fmt.Errorf("there is no such file; check its name and its path (the current folder is %s)", folder)
		} else if err != nil {
			return nil, errors.Unwrap(err) // The caller names the file.
		}
	}
	size, err := f.measure()
	if err == nil {
		f.Text, err = New(ctx, io.NewSectionReader(f.file, 0, size), codePage)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) measure() (int64, error) {
	switch info, err := f.file.Stat(); {
	case err != nil:
		return 0, err
	case info.IsDir():
		return 0, errors.New("this is a folder; name a file in it")
	case info.Mode().IsRegular():
		return info.Size(), nil
	}
	spool, err := os.CreateTemp("", "keyledger-import-")
	if err != nil {
		return 0, err
	}
	pipe := f.file
	defer pipe.Close()
	// Where an open file can be removed, not even a kill leaves it behind.
	f.file, f.temporary = spool, os.Remove(spool.Name()) != nil
	return io.Copy(spool, pipe)
}

// Close closes the file.
func (f *File) Close() error {
	err := f.file.Close()
	if f.temporary {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	return err
}
