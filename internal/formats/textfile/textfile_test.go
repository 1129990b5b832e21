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

func TestCommonEncodingsAreToldApart(t *testing.T) {
	const unicodeText = "model,inputTokens\nmodèle 模型 😀,1\n"
	late := strings.Repeat("plain,1\n", 10_000)
	for _, c := range []struct {
		text     string
		as       encoding.Encoding
		codePage string
	}{
		{unicodeText, unicode.UTF8, ""},
		{unicodeText, unicode.UTF8BOM, ""},
		{unicodeText, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""},
		{unicodeText, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), ""},
		{unicodeText, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), ""},
		{unicodeText, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), ""},
		{unicodeText, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), ""},
		{"", unicode.UTF8, ""},
		{"用量报表（三月）\n通义千问,1\n", simplifiedchinese.GBK, "GBK"},
		{late + "测试,1", simplifiedchinese.GBK, "GBK"},
		{"modèle,1\n", charmap.Windows1252, "Windows-1252"}, // Valid GBK too.
		{late + "Größe,ação,café,5 €,1\u00a0200", charmap.Windows1252, "Windows-1252"},
	} {
		text, err := textfile.New(t.Context(), saved(t, c.text, c.as), "")
		require.NoError(t, err)
		require.NoError(t, text.Doubt, c.as)
		require.Equal(t, c.codePage, text.CodePage)
		require.Equal(t, c.text, read(t, text), c.as)
	}
}

func TestAnUnclearCodePageIsDoubtedUntilItIsNamed(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		as   encoding.Encoding
	}{
		"windows-1251": {"Отчёт за март", charmap.Windows1251},
		"shift_jis":    {"利用レポート", japanese.ShiftJIS},
		"euc-kr":       {"사용량 보고서", korean.EUCKR},
		"windows-1252": {"AÇÃO", charmap.Windows1252},
		"gbk":          {"A敲O", simplifiedchinese.GBK}, // The same bytes.
	} {
		content := saved(t, "model\n"+c.text, c.as)
		text, err := textfile.New(t.Context(), content, "")
		require.NoError(t, err)
		require.ErrorContains(t, text.Doubt, "line 2 is not UTF-8", name)
		text, err = textfile.New(t.Context(), content, name)
		require.NoError(t, err)
		require.NoError(t, text.Doubt)
		require.Equal(t, "model\n"+c.text, read(t, text))
	}
	mixed, err := textfile.New(t.Context(), saved(t, "modèle\ncaf\xe9\n", encoding.Nop), "")
	require.NoError(t, err)
	require.ErrorContains(t, mixed.Doubt, "--encoding")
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
