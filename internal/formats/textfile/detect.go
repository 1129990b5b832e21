package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// marks are tried in order, since UTF-32's begins with UTF-16's.
var marks = []struct {
	prefix   string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8BOM},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

var notText = map[string]string{
	"PK\x03\x04":       "this is a workbook or a ZIP archive, not text; save the sheet as CSV, or unpack it",
	"\xd0\xcf\x11\xe0": "this is an Excel workbook, not text; save the sheet as CSV",
	"\x1f\x8b":         "this is compressed with gzip; unpack it, or pipe it in and give - as the file",
}

func (t *Text) detect(ctx context.Context, named encoding.Encoding) error {
	head, err := io.ReadAll(io.LimitReader(t.raw(ctx), 1024))
	if err != nil {
		return err
	}
	for prefix, advice := range notText {
		if bytes.HasPrefix(head, []byte(prefix)) {
			return errors.New(advice)
		}
	}
	if t.encoding = cmp.Or(marked(head), named, unmarkedUTF16(head)); t.encoding != nil {
		return nil
	}
	t.encoding = unicode.UTF8
	if _, err = io.Copy(io.Discard, transform.NewReader(t.raw(ctx), encoding.UTF8Validator)); !errors.Is(err, encoding.ErrInvalidUTF8) {
		return err
	}
	return t.detectCodePage(ctx)
}

func marked(head []byte) encoding.Encoding {
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.prefix)) {
			return mark.encoding
		}
	}
	return nil
}

// unmarkedUTF16 goes by the zero byte that each ASCII character has there.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1]-zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0]-zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// detectCodePage chooses between GBK and Windows-1252. Most bytes are valid in both, and in other code
// pages too, so it is sure only of text that looks like Chinese or like a Western language.
func (t *Text) detectCodePage(ctx context.Context) error {
	var e evidence
	if err := cmp.Or(e.readAsUTF8(bufio.NewReader(t.raw(ctx))), e.readAsGBK(bufio.NewReader(t.raw(ctx)))); err != nil {
		return err
	}
	mostlyCommon := !e.notGBK && 4*e.commonPairs >= 3*e.pairs
	korean := e.pairs >= 5 && !e.pastHangul
	switch {
	case mostlyCommon && e.longestRun >= 4 && !korean:
		t.CodePage, t.encoding = "GBK", simplifiedchinese.GB18030
	case !mostlyCommon && e.longestRun <= 3 && !e.notWestern && !e.someUTF8:
		t.CodePage, t.encoding = "Windows-1252", charmap.Windows1252
	default:
		t.Doubt = fmt.Errorf("line %d is not UTF-8, and the file's code page is unclear; name it with --encoding (gbk, windows-1252, windows-1251, shift_jis, …), or save the file as UTF-8", e.badLine)
		if t.encoding = simplifiedchinese.GB18030; e.notGBK {
			t.encoding = charmap.Windows1252
		}
	}
	return nil
}

// evidence is what the bytes outside ASCII say of a code page.
type evidence struct {
	badLine    int // The first that is not UTF-8.
	someUTF8   bool
	notWestern bool
	// longestRun is short in Western text, where accented letters stand among plain ones.
	longestRun int

	notGBK bool
	// commonPairs are GBK's punctuation and its 3,755 everyday characters.
	pairs, commonPairs int
	// pastHangul tells Chinese from Korean, whose code page ends its syllables at the lead byte C8.
	pastHangul bool
}

func (e *evidence) readAsUTF8(in *bufio.Reader) error {
	for line, run := 1, 0; ; {
		r, size, err := in.ReadRune()
		switch {
		case err != nil:
			return ignoreEOF(err)
		case r == '\n':
			line, run = line+1, 0
		case r < utf8.RuneSelf:
			run = 0
		case size == 1:
			e.badLine, run = cmp.Or(e.badLine, line), run+1
		default:
			e.someUTF8, run = true, run+size
		}
		e.longestRun = max(e.longestRun, run)
	}
}

func (e *evidence) readAsGBK(in *bufio.Reader) error {
	const unassignedInWestern = "\x81\x8d\x8f\x90\x9d"
	for lead := byte(0); ; {
		b, err := in.ReadByte()
		switch {
		case err != nil:
			e.notGBK = e.notGBK || lead != 0
			return ignoreEOF(err)
		case lead != 0:
			e.pairs++
			e.notGBK = e.notGBK || b < 0x40 || b == 0x7f || b == 0xff || lead == 0xff
			if b >= 0xa1 && (lead >= 0xa1 && lead <= 0xa3 || lead >= 0xb0 && lead <= 0xd7) {
				e.commonPairs++
			}
			e.pastHangul, lead = e.pastHangul || lead > 0xc8, 0
		case b > 0x80: // 80 is the euro sign in both.
			lead = b
		}
		e.notWestern = e.notWestern || b > 0x80 && strings.IndexByte(unassignedInWestern, b) >= 0
	}
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
