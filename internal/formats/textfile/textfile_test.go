package textfile_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"keyledger/internal/formats/textfile"
)

func saved(t *testing.T, text string, as encoding.Encoding) *io.SectionReader {
	stored, err := as.NewEncoder().String(text)
	require.NoError(t, err)
	return io.NewSectionReader(strings.NewReader(stored), 0, int64(len(stored)))
}

func read(t *testing.T, text *textfile.Text) string {
	all, err := io.ReadAll(text.Reader(t.Context(), io.Discard))
	require.NoError(t, err)
	return string(all)
}

func TestUTF8AndMarkedUTF16NeedNoName(t *testing.T) {
	const want = "model,inputTokens\nmodèle 模型 😀,1\n"
	for _, as := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	} {
		text, err := textfile.New(t.Context(), saved(t, want, as), "")
		require.NoError(t, err)
		require.Equal(t, want, read(t, text), as)
	}
	text, err := textfile.New(t.Context(), saved(t, want, unicode.UTF8BOM), "gbk")
	require.NoError(t, err)
	require.Equal(t, want, read(t, text), "a mark wins over a name")
}

func TestAnyOtherEncodingStopsUntilItIsNamed(t *testing.T) {
	late := strings.Repeat("plain,1\n", 10_000)
	for name, c := range map[string]struct {
		text string
		as   encoding.Encoding
		line string
	}{
		"windows-1251": {"model\nОтчёт за март", charmap.Windows1251, "line 2 "},
		"shift_jis":    {"model\n利用レポート", japanese.ShiftJIS, "line 2 "},
		"euc-kr":       {"사용량 보고서", korean.EUCKR, "line 1 "},
		"windows-1252": {late + "café", charmap.Windows1252, "line 10001 "},
		"gbk":          {"用量报表\n通义千问,1\n", simplifiedchinese.GBK, "line 1 "},
		"gb18030":      {"model\n通义千问😀,1\n", simplifiedchinese.GB18030, "line 2 "},
		"utf-16le":     {"model\nm\n", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "line 1 "},
		"utf-16be":     {"model\nm\n", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "line 1 "},
	} {
		content := saved(t, c.text, c.as)
		_, err := textfile.New(t.Context(), content, "")
		require.ErrorContains(t, err, c.line, name)
		require.ErrorContains(t, err, "--encoding", name)
		text, err := textfile.New(t.Context(), content, name)
		require.NoError(t, err)
		require.Equal(t, c.text, read(t, text))
	}
	_, err := textfile.New(t.Context(), saved(t, "model\n", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)), "")
	require.ErrorContains(t, err, "save the file as UTF-8")
}

func TestWhatIsNotATextFileSaysWhatToDo(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "book.csv"), []byte("PK\x03\x04rest"), 0o600))
	for name, advice := range map[string]string{"book.csv": "save the sheet as CSV", "missing.csv": "no such file", "": "is a folder"} {
		_, err := textfile.Open(t.Context(), filepath.Join(folder, name), "")
		require.ErrorContains(t, err, advice)
	}
	_, err := textfile.Open(t.Context(), filepath.Join(folder, "book.csv"), "klingon")
	require.ErrorContains(t, err, "--encoding")
}

func TestEveryPassReadsTheSameLengthOrFails(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	require.NoError(t, os.WriteFile(path, []byte("one\n"), 0o600))
	file, err := textfile.Open(t.Context(), path, "")
	require.NoError(t, err)
	defer file.Close()

	require.NoError(t, os.WriteFile(path, []byte("one\ntwo\n"), 0o600))
	require.Equal(t, "one\n", read(t, file.Text))

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = io.ReadAll(file.Reader(ended, io.Discard))
	require.ErrorIs(t, err, context.Canceled)

	require.NoError(t, os.Truncate(path, 2))
	_, err = io.ReadAll(file.Reader(t.Context(), io.Discard))
	require.ErrorContains(t, err, "became shorter")
}
