package audit_test

import (
	"bytes"
	"crypto/sha256"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"keyledger/domain/account"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/eventlog"
)

// sample has two accounts. The second's stream is the last six lines, of which three are admissions.
func sample(t testing.TB) *forge {
	f := newForge(t).open(account.Merchant, account.Terms{}, account.KeyTerms{})
	f.do(account.PlaceOrder{Number: 1, KeyID: f.key, Quantity: 4})
	f.open(account.Standard, account.Terms{}, account.KeyTerms{})
	for _, model := range []string{"first", `modèle 模型 🙂 "quoted" \`, "line\u2028separator"} {
		f.do(account.Admit{KeyID: f.key, Ask: account.Ask{Credits: 1, Model: model}})
	}
	return f
}

func TestTamperingWithAnExportIsFoundAtItsEvent(t *testing.T) {
	f := sample(t)
	lines := slices.Collect(strings.Lines(string(f.export())))
	last := len(lines) - 1
	for name, c := range map[string]struct {
		lines    []string
		revision int64
		problem  string
	}{
		"edited":    {[]string{strings.Replace(string(f.export()), "first", "First", 1)}, 3, "does not match its hash"},
		"respaced":  {[]string{strings.Replace(string(f.export()), `:\"first`, `: \"first`, 1)}, 3, "does not match its hash"},
		"removed":   {slices.Concat(lines[:last-1], lines[last:]), 4, "revision 5 stands where 4 should"},
		"reordered": {slices.Concat(lines[:last-1], lines[last:], lines[last-1:last]), 4, "revision 5 stands where 4 should"},
		"repeated":  {slices.Concat(lines, lines[last:]), 5, "revision 5 stands where 6 should"},
	} {
		t.Run(name, func(t *testing.T) {
			requireOnly(t, verify(t, []byte(strings.Join(c.lines, "")), nil), f.stream(), c.revision, c.problem)
		})
	}
}

func TestOnlyACheckpointShowsACutOrRehashedHistory(t *testing.T) {
	for problem, c := range map[string]struct {
		tamper   func(*forge)
		revision int64
	}{
		"cut short": {func(f *forge) { f.cut(2) }, 4},
		"is gone":   {func(f *forge) { f.cut(6) }, 0},
		"rewritten": {func(f *forge) {
			f.cut(3)
			for range 4 {
				f.slip(&account.RequestAdmitted{KeyID: f.key})
			}
		}, 5},
	} {
		t.Run(problem, func(t *testing.T) {
			f := sample(t)
			checkpoint := f.checkpoint()
			c.tamper(f)
			require.NoError(t, verify(t, f.export(), nil).Err())
			requireOnly(t, verify(t, f.export(), checkpoint), f.stream(), c.revision, problem)
		})
	}
}

func TestACheckpointHoldsAsTheHistoryGrowsAndInAnyOrderOfStreams(t *testing.T) {
	f := sample(t)
	checkpoint := f.checkpoint()
	f.events = slices.Concat(f.events[5:], f.events[:5])
	require.Equal(t, checkpoint.Summary().Digest, verify(t, f.export(), checkpoint).Digest)
	f.do(account.Admit{KeyID: f.key})
	f.open(account.Standard, account.Terms{}, account.KeyTerms{})
	require.NoError(t, verify(t, f.export(), checkpoint).Err())
}

func TestNoCheckpointIsTakenOfABrokenOrEmptyHistory(t *testing.T) {
	f := sample(t)
	f.events[1].Hash[0]++
	_, err := audit.TakeCheckpoint(f.pages)
	require.ErrorContains(t, err, "revision 1")
	_, err = audit.TakeCheckpoint(newForge(t).pages)
	require.ErrorIs(t, err, audit.ErrNoHistory)
}

func TestFilesVerifyHoweverTheyWereSavedAgain(t *testing.T) {
	f := sample(t)
	var checkpointFile strings.Builder
	require.NoError(t, f.checkpoint().Write(&checkpointFile))
	replace := func(ending string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, "\n", ending) }
	}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			encoded, err := unicode.UTF16(order, mark).NewEncoder().String(replace("\r\n")(text))
			require.NoError(t, err)
			return encoded
		}
	}
	for name, save := range map[string]func(string) string{
		"CRLF": replace("\r\n"), "CR": replace("\r"), "blank lines": replace(" \n\n"), "no last newline": strings.TrimSpace,
		"through a console's code page": func(text string) string {
			garbled, err := charmap.CodePage437.NewDecoder().String(text)
			require.NoError(t, err)
			return utf16(unicode.LittleEndian, unicode.UseBOM)(garbled)
		},
		"respaced by a JSON tool": strings.NewReplacer(`{"hash":`, `{ "hash": `, `\u00e8`, "è").Replace,
		"BOM":                     func(text string) string { return "\uFEFF" + text },
		"UTF-16 LE":               utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16 BE": utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 LE unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16 BE unmarked": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		t.Run(name, func(t *testing.T) {
			checkpoint, err := audit.ReadCheckpoint(strings.NewReader(save(checkpointFile.String())))
			require.NoError(t, err)
			report, err := audit.VerifyExport(t.Context(), iotest.OneByteReader(strings.NewReader(save(string(f.export())))), checkpoint)
			require.NoError(t, err)
			require.Equal(t, verify(t, f.export(), f.checkpoint()), report)
			require.True(t, report.OK)
		})
	}
}

func TestALineThatIsNoEventIsNamed(t *testing.T) {
	export := string(sample(t).export())
	first, _, _ := strings.Cut(export, "\n")
	for problem, line := range map[string]string{
		"not as an export's": `{"id":1}`, "cut short": first[:100], "64 hex digits": first[:9] + "z" + first[10:],
		"readable id": first[:74] + `,"envelope":"{}"}`, "longer than 4 MiB": strings.Repeat("x", 5<<20),
	} {
		report := verify(t, []byte(strings.ReplaceAll(export, "\n", "\r\n")+line), nil)
		require.False(t, report.OK)
		require.ErrorContains(t, report.Err(), "line 12: ")
		require.ErrorContains(t, report.Err(), problem)
	}
}

func TestADamagedCheckpointIsRefused(t *testing.T) {
	var file strings.Builder
	require.NoError(t, sample(t).checkpoint().Write(&file))
	for _, damaged := range []string{"", "{}", "null", file.String()[:200], strings.Replace(file.String(), `"length": 6`, `"length": 5`, 1), string(sample(t).export())} {
		_, err := audit.ReadCheckpoint(strings.NewReader(damaged))
		require.Error(t, err, damaged)
	}
}

func FuzzReadExport(f *testing.F) {
	export := sample(f).export()
	f.Add(export)
	f.Add(bytes.ReplaceAll(export, []byte("\n"), []byte("\r")))
	f.Add([]byte("\xff\xfe{\x00"))
	read := func(file []byte) (events []eventlog.Stored) {
		for page, err := range audit.ReadExport(bytes.NewReader(file)) {
			if events = append(events, page...); err != nil {
				break
			}
		}
		return events
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		again := &forge{t: t, events: read(file)}
		require.Equal(t, again.events, read(again.export()))

		// With its hashes made sound, whatever was read reaches the rules, and must not make them panic.
		previous := map[string]eventlog.Hash{}
		for i := range again.events {
			e, before := &again.events[i], previous[again.events[i].Stream]
			e.Hash = sha256.Sum256(append(before[:], e.Data...))
			previous[e.Stream] = e.Hash
		}
		report := verify(t, again.export(), nil)
		require.EqualValues(t, len(again.events), report.Events)
	})
}

func FuzzReadCheckpoint(f *testing.F) {
	var file bytes.Buffer
	require.NoError(f, sample(f).checkpoint().Write(&file))
	f.Add(file.Bytes())
	f.Fuzz(func(t *testing.T, file []byte) {
		checkpoint, err := audit.ReadCheckpoint(bytes.NewReader(file))
		if err != nil {
			return
		}
		var written bytes.Buffer
		require.NoError(t, checkpoint.Write(&written))
		again, err := audit.ReadCheckpoint(&written)
		require.NoError(t, err)
		require.Equal(t, checkpoint, again)
	})
}
