package audit

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// asUTF8 drops a byte-order mark and undoes UTF-16. Both files start with an ASCII character, which
// gives UTF-16 away even with no mark. Other bytes pass as they are, since hashes cover them.
func asUTF8(file io.Reader) io.Reader {
	buffered := bufio.NewReader(file)
	start, _ := buffered.Peek(2) // A failure comes again at the first read.
	var unmarked transform.Transformer = transform.Nop
	switch bytes.IndexByte(start, 0) {
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(buffered, unicode.BOMOverride(unmarked))
}

// scanAnyLines splits at LF, CRLF or CR. JSON escapes both in a string.
func scanAnyLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	advance, line, err = bufio.ScanLines(data, atEOF)
	if advance == 0 {
		line = data[:max(len(data)-1, 0)] // A CR at the very end may be half of a CRLF.
	}
	if end := bytes.IndexByte(line, '\r'); end >= 0 {
		return end + 1, line[:end], nil
	} else if advance == 0 {
		return 0, nil, nil
	}
	return advance, line, err
}
