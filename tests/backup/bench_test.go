package backup_test

import (
	"flag"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/app/backup"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/testrig/server"
)

var benchEvents = flag.Int("events", 100_000, "events in the benchmark's history")

// fill grants credit to 1,000 accounts in turn. No two neighbours in the log share a stream, which is
// the worst case for a restore.
func fill(b *testing.B, log eventlog.Log, vault *seal.Vault) {
	tips := make([]history.Tip, 1000)
	cause := history.Cause{At: domain.Moment{Time: time.Unix(0, 0), Day: "1970-01-01"}, Actor: "admin"}
	for range *benchEvents / len(tips) {
		runs := make([]eventlog.Run, len(tips))
		for i := range tips {
			accountID, length := domain.NewAccountID(domain.Entropy{byte(i >> 8), byte(i)}), tips[i].Length
			var event domain.Event = &account.CreditGranted{Amount: 1, Balance: length, TotalCredit: length}
			if length == 0 {
				event = &account.AccountOpened{Kind: account.Standard}
				require.NoError(b, vault.Store(b.Context(), seal.NewDataKey(accountID)))
			}
			records, err := tips[i].Encode(nil, history.AccountStream(accountID), cause, []domain.Event{event})
			require.NoError(b, err)
			runs[i] = eventlog.Run{Stream: history.AccountStream(accountID), Revision: length, Records: records}
		}
		require.NoError(b, eventlog.AppendInOrder(b.Context(), log, runs))
	}
}

// measure reports the pace of some work, and the most memory that a collection found in use during it.
func measure(b *testing.B, work func(backup.Progress)) {
	live, peak := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, uint64(0)
	runtime.GC()
	for b.Loop() {
		work(func(int64, int64) {
			metrics.Read(live)
			peak = max(peak, live[0].Value.Uint64())
		})
	}
	b.ReportMetric(float64(*benchEvents*b.N)/b.Elapsed().Seconds(), "events/s")
	b.ReportMetric(float64(peak)/(1<<20), "peak-heap-MiB")
}

func BenchmarkBackupAndRestore(b *testing.B) {
	log, path := logOf(b, server.SQLite(b)), filepath.Join(b.TempDir(), "backup")
	vault, err := seal.OpenOrCreate(b.Context(), log, master(b))
	require.NoError(b, err)
	fill(b, log, vault)
	b.Run("backup", func(b *testing.B) {
		measure(b, func(progress backup.Progress) {
			_, err := backup.Write(b.Context(), path, log, vault, progress)
			require.NoError(b, err)
		})
	})
	b.Run("restore", func(b *testing.B) {
		measure(b, func(progress backup.Progress) {
			file, err := backup.Open(b.Context(), path, master(b), progress)
			require.NoError(b, err)
			defer file.Close()
			require.NoError(b, file.Restore(b.Context(), logOf(b, server.SQLite(b)), progress))
		})
	})
}
