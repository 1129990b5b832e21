// Package backup copies a live log to a file, and a file into an empty log of any kind.
package backup

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"strconv"
	"strings"

	"keyledger/internal/store/eventlog"
)

// A backup is lines of text: a header, one line for each record, and a trailer with the SHA-256 of all
// that is before it. A record's fields are parted by tabs, and its data is the log's exact bytes.
const (
	magic   = "keyledger-backup "
	version = "1"
	// trailerMark cannot begin a record, since no stream's name has a space.
	trailerMark  = "end sha256 "
	recordFields = 6
	maxLineBytes = eventlog.MaxAppendBytes + 1024
)

// Errors for a file that cannot be restored.
var (
	ErrNotBackup = errors.New("it is not a Keyledger backup")
	ErrDamaged   = errors.New("it is damaged")
	ErrCut       = errors.New("it has been cut short")
)

// Progress is told how much of some work is done. The total may grow.
type Progress func(done, total int64)

type writer struct {
	out *bufio.Writer
	sum hash.Hash
}

func newWriter(to io.Writer) *writer {
	w := &writer{sum: sha256.New()}
	w.out = bufio.NewWriterSize(io.MultiWriter(to, w.sum), 256<<10)
	_, _ = w.out.WriteString(magic + version + "\n") // The buffer has room.
	return w
}

func (w *writer) write(r *eventlog.Stored) error {
	if strings.ContainsAny(r.Stream+r.Type, " \t\n") || bytes.IndexByte(r.Data, '\n') >= 0 {
		return fmt.Errorf("stream %q, revision %d: Keyledger did not write this record", r.Stream, r.Revision)
	}
	_, err := fmt.Fprintf(w.out, "%s\t%d\t%s\t%s\t%s\t%s\n", r.Stream, r.Revision, r.ID, r.Type, r.Hash, r.Data)
	return err
}

func (w *writer) finish() error {
	if err := w.out.Flush(); err != nil {
		return err
	}
	_, _ = fmt.Fprintf(w.out, "%s%x\n", trailerMark, w.sum.Sum(nil)) // Flush reports a failure.
	return w.out.Flush()
}

// read calls visit with each record of a file, and returns its checksum if it turns out to be whole.
func read(from io.Reader, visit func(record *eventlog.Stored, line int, offset int64) error) (checksum string, err error) {
	in, sum := bufio.NewReaderSize(from, maxLineBytes), sha256.New()
	var offset int64
	for number := 1; ; number++ {
		line, err := in.ReadSlice('\n')
		long := errors.Is(err, bufio.ErrBufferFull)
		switch {
		case err != nil && !long && !errors.Is(err, io.EOF):
			return "", err
		case number == 1 && !bytes.HasPrefix(line, []byte(magic)):
			return "", ErrNotBackup
		case long:
			return "", damaged(number, errors.New("it is longer than any record"))
		case err != nil:
			return "", ErrCut
		}
		text := line[:len(line)-1]
		offset += int64(len(line))
		if number == 1 {
			err = checkVersion(string(text[len(magic):]))
		} else if stated, last := bytes.CutPrefix(text, []byte(trailerMark)); last {
			checksum = fmt.Sprintf("%x", sum.Sum(nil))
			return checksum, checkEnd(in, number, string(stated) == checksum)
		} else if record, bad := parseRecord(text); bad != nil {
			err = damaged(number, bad)
		} else {
			err = visit(record, number, offset)
		}
		if err != nil {
			return "", err
		}
		sum.Write(line)
	}
}

func damaged(line int, cause error) error {
	return fmt.Errorf("%w: line %d: %w", ErrDamaged, line, cause)
}

func checkVersion(stated string) error {
	switch stated {
	case version:
		return nil
	case version + "\r":
		return fmt.Errorf("%w: its line ends have been changed; copy it as a binary file", ErrDamaged)
	}
	if number, err := strconv.ParseUint(stated, 10, 16); err == nil && number > 1 {
		return fmt.Errorf("it is in format %d, which a newer Keyledger wrote; upgrade this one", number)
	}
	return damaged(1, errors.New("it names no format"))
}

func checkEnd(in *bufio.Reader, line int, sumMatches bool) error {
	if !sumMatches {
		return fmt.Errorf("%w: it does not match its checksum", ErrDamaged)
	}
	if _, err := in.ReadByte(); err == nil {
		return damaged(line+1, errors.New("there is more after the trailer"))
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func parseRecord(line []byte) (*eventlog.Stored, error) {
	fields := bytes.SplitN(line, []byte("\t"), recordFields)
	if len(fields) != recordFields {
		return nil, errors.New("it is not a record")
	}
	r := &eventlog.Stored{Stream: string(fields[0]), Record: eventlog.Record{Type: string(fields[3]), Data: bytes.Clone(fields[5])}}
	var err error
	r.Revision, err = strconv.ParseInt(string(fields[1]), 10, 64)
	if err != nil || r.ID.UnmarshalText(fields[2]) != nil || r.Hash.UnmarshalText(fields[4]) != nil {
		return nil, errors.New("its revision, id or hash is malformed")
	}
	return r, nil
}
