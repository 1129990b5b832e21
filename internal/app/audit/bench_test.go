package audit_test

import (
	"bytes"
	"flag"
	"io"
	"log/slog"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/app/audit"
	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/projections"
)

var (
	benchEvents   = flag.Int("events", 100_000, "events in the benchmarks' history")
	benchAccounts = flag.Int("accounts", 1000, "accounts in the benchmarks' history")
)

// fill writes admissions and usage, half and half, to the accounts in turn.
func fill(b *testing.B, log eventlog.Log) {
	f := newForge(b)
	type customer struct {
		account *account.Account
		key     domain.KeyID
	}
	flush := func() {
		byStream := map[string][]eventlog.Record{}
		for _, e := range f.events {
			byStream[e.Stream] = append(byStream[e.Stream], e.Record)
		}
		var appends errgroup.Group
		for stream, records := range byStream {
			appends.Go(func() error {
				return log.Append(b.Context(), stream, f.tips[stream].Length-int64(len(records)), records)
			})
		}
		require.NoError(b, appends.Wait())
		f.events = nil
	}
	customers := make([]customer, *benchAccounts)
	for i := 0; i < *benchEvents; i += 2 {
		c := &customers[i/2%len(customers)]
		if c.account == nil {
			f.open(account.Standard, account.Terms{}, account.KeyTerms{RatePerMinute: new(int64(1e6))}).do(account.AdjustCredit{Amount: 1e9})
			*c = customer{f.account, f.key}
		}
		f.account, f.now = c.account, f.now.Add(100*time.Millisecond)
		f.do(account.Admit{KeyID: c.key, Ask: account.Ask{Credits: 1}})
		f.doOnce(history.UsageScope+strconv.Itoa(i), account.RecordUsage{
			KeyID: c.key, Model: "claude-sonnet-4-5", Tokens: price.Tokens{Input: 1200, Output: 300}, At: f.moment(), Cost: new(dollars("0.0081")),
		})
		if len(f.events) >= 1000 {
			flush()
		}
	}
	flush()
}

// BenchmarkReplay runs on SQLite. For a larger history: go test -bench Replay ./internal/app/audit -events 1000000.
func BenchmarkReplay(b *testing.B) {
	ctx := b.Context()
	stores, err := node.Storage{Data: b.TempDir()}.Open(ctx, sqldb.Maintaining)
	require.NoError(b, err)
	defer stores.Close()
	master, err := seal.ParseMasterKey(seal.GenerateMasterKey())
	require.NoError(b, err)
	vault, err := seal.OpenOrCreate(ctx, stores.Log, master)
	require.NoError(b, err)
	models, err := projections.Open(ctx, projections.Config{
		DB: stores.Views, Log: stores.Log, Vault: vault, Catalog: catalog.New(stores.Log, time.Now), Logger: slog.New(slog.DiscardHandler),
	})
	require.NoError(b, err)
	fill(b, stores.Log)
	head, err := stores.Log.Head(ctx)
	require.NoError(b, err)
	whole := history.Between(ctx, stores.Log, 0, head)
	built, err := models.Rebuild(ctx, func(eventlog.Position) {})
	require.NoError(b, err)

	run := func(name string, prepare func(), work func() error) {
		b.Run(name, func(b *testing.B) {
			if b.ReportAllocs(); prepare != nil {
				prepare()
			}
			for b.Loop() {
				require.NoError(b, work())
			}
			b.ReportMetric(float64(built.Events)*float64(b.N)/b.Elapsed().Seconds(), "events/s")
		})
	}
	passes := func(report *audit.Report, err error) error {
		if err != nil {
			return err
		}
		return report.Err()
	}
	var export bytes.Buffer
	run("export", nil, func() error { return audit.Export(io.Discard, whole) })
	run("history", nil, func() error { return audit.Check(ctx, stores.Log) })
	run("verify", nil, func() error { return passes(audit.Verify(ctx, stores.Log, audit.Options{Models: models})) })
	run("rebuild", nil, func() error {
		// With no checkpoint to trust, every table is written.
		err := stores.Views.Write(ctx, func(tx *sqldb.Tx) error { return tx.Exec(`DELETE FROM checkpoint`) })
		if err == nil {
			_, err = models.Rebuild(ctx, func(eventlog.Position) {})
		}
		return err
	})
	run("file", func() { require.NoError(b, audit.Export(&export, whole)) }, func() error {
		return passes(audit.VerifyExport(ctx, bytes.NewReader(export.Bytes()), nil))
	})
}
