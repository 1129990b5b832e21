package backup

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

func quietly(int64, int64) {}

// sample returns a backup with these lines: the header; an account's AccountOpened and CreditGranted,
// which are one command; its AccountDisabled; its data key; the keyring; and the trailer.
func sample(t testing.TB) (string, seal.MasterKey) {
	t.Helper()
	ctx, folder := t.Context(), t.TempDir()
	db, err := sqldb.OpenSQLite(ctx, filepath.Join(folder, "events.db"), sqldb.Disposable)
	require.NoError(t, err)
	defer db.Close()
	log, err := sqllog.Open(ctx, db)
	require.NoError(t, err)
	defer log.Close()
	master, err := seal.ParseMasterKey(strings.Repeat("A", 43) + "=")
	require.NoError(t, err)
	vault, err := seal.OpenOrCreate(ctx, log, master)
	require.NoError(t, err)
	accountID := domain.NewAccountID(domain.Entropy{})
	require.NoError(t, vault.Store(ctx, seal.NewDataKey(accountID)))

	var tip history.Tip
	var records []eventlog.Record
	stream, cause := history.AccountStream(accountID), history.Cause{At: domain.Moment{Time: time.Unix(0, 0), Day: "1970-01-01"}}
	for _, command := range [][]domain.Event{
		{&account.AccountOpened{Kind: account.Standard}, &account.CreditGranted{Amount: 918273}}, {&account.AccountDisabled{}},
	} {
		records, err = tip.Encode(records, stream, cause, command)
		require.NoError(t, err)
	}
	require.NoError(t, log.Append(ctx, stream, 0, records))
	summary, err := Write(ctx, filepath.Join(folder, "backup"), log, vault, quietly)
	require.NoError(t, err)
	require.Equal(t, "3 events of 1 account", summary.String())
	text, err := os.ReadFile(filepath.Join(folder, "backup"))
	require.NoError(t, err)
	return string(text), master
}

func check(text string, master seal.MasterKey, visit func(*eventlog.Stored) error) error {
	_, err := newChecker(master).read(context.Background(), strings.NewReader(text), int64(len(text)), quietly, visit)
	return err
}

func ignore(*eventlog.Stored) error { return nil }

func withTrailer(body string) string {
	return fmt.Sprintf("%s%s%x\n", body, trailerMark, sha256.Sum256([]byte(body)))
}

func TestACutOrAChangedByteIsFoundAnywhere(t *testing.T) {
	text, master := sample(t)
	require.NoError(t, check(text, master, ignore))
	// Each reading takes a buffer for the longest line, so this steps over bytes, and takes every line's end.
	for i := range len(text) {
		if i%7 != 0 && text[i] != '\n' && (i == 0 || text[i-1] != '\n') {
			continue
		}
		if err := check(text[:i], master, ignore); !errors.Is(err, ErrNotBackup) {
			require.ErrorIs(t, err, ErrCut, "cut at %d", i)
		}
		require.Error(t, check(text[:i]+string(text[i]^1)+text[i+1:], master, ignore), "changed at %d", i)
	}
}

func TestAFileIsRefusedWithItsCause(t *testing.T) {
	text, master := sample(t)
	lines := slices.Collect(strings.Lines(text))
	// A forger can make the checksum match.
	only := func(numbers ...int) string {
		var body strings.Builder
		for _, number := range numbers {
			body.WriteString(lines[number-1])
		}
		return withTrailer(body.String())
	}
	edited := func(old, with string) string {
		return withTrailer(strings.Replace(strings.Join(lines[:6], ""), old, with, 1))
	}
	require.Equal(t, text, only(1, 2, 3, 4, 5, 6))
	for name, c := range map[string]struct{ file, cause string }{
		"empty":                {"", "not a Keyledger backup"},
		"an export":            {`{"hash":"00"}` + "\n", "not a Keyledger backup"},
		"a newer format":       {edited("backup 1", "backup 2"), "format 2, which a newer Keyledger wrote"},
		"sent as text":         {strings.ReplaceAll(text, "\n", "\r\n"), "line ends"},
		"two joined":           {text + text, "more after the trailer"},
		"a last event gone":    {strings.Replace(text, lines[3], "", 1), "does not match its checksum"},
		"an endless line":      {lines[0] + strings.Repeat("x", maxLineBytes+1), "line 2: it is longer than any record"},
		"an edited amount":     {edited("918273", "918274"), "line 3: stream account-acct_000000000000000, revision 1: the hash chain is broken"},
		"events swapped":       {only(1, 2, 4, 3, 5, 6), "hash chain is broken"},
		"half a command":       {only(1, 2, 5, 6), "in the middle of a command"},
		"no data key":          {only(1, 2, 3, 4, 6), "must have a data key"},
		"a data key twice":     {only(1, 2, 3, 4, 5, 5, 6), "more than one record"},
		"no keyring":           {only(1, 2, 3, 4, 5), "no keyring"},
		"a damaged wrap":       {edited(`"wrapped":"`, `"wrapped":"AAAA`), "unwrap datakey-"},
		"an event of a future": {edited("\tAccountDisabled\t", "\tAccountMerged\t"), "newer Keyledger"},
	} {
		require.ErrorContains(t, check(c.file, master, ignore), c.cause, name)
	}
	other, err := seal.ParseMasterKey(seal.GenerateMasterKey())
	require.NoError(t, err)
	require.ErrorIs(t, check(text, other, ignore), ErrOtherMasterKey)
}

// FuzzRead gives each input a true trailer too, so that the checksum does not hide the rest of the reader.
func FuzzRead(f *testing.F) {
	text, master := sample(f)
	f.Add(text)
	f.Add(text[:strings.LastIndex(text, trailerMark)])
	f.Fuzz(func(t *testing.T, input string) {
		for _, file := range []string{input, withTrailer(input)} {
			var rewritten bytes.Buffer
			out, lines := newWriter(&rewritten), 2
			if check(file, master, func(r *eventlog.Stored) error { lines++; return out.write(r) }) != nil {
				continue
			}
			require.Equal(t, strings.Count(file, "\n"), lines, "no line of a file that passes is skipped")
			require.NoError(t, out.finish())
			require.NoError(t, check(rewritten.String(), master, ignore))
		}
	})
}
