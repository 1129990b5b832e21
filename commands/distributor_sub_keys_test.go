package commands_test

import (
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/testrig/faulty"
)

// BenchmarkSubKeys shows that no command costs more for a distributor with more sub keys. The cost of
// snapshots is included.
func BenchmarkSubKeys(b *testing.B) {
	for _, count := range []int{100, 10_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { benchmarkSubKeys(b, count) })
	}
}

func benchmarkSubKeys(b *testing.B, count int) {
	ctx, store := b.Context(), faulty.NewStore(b)
	node := store.Node(b, time.Now)
	snapshots, err := sqlsnapshot.Open(ctx, store.Views)
	require.NoError(b, err)
	ledger := commands.New(commands.Config{Log: store.Log, Snapshots: snapshots, Vault: node.Vault, Catalog: node.Catalog, Logger: slog.New(slog.DiscardHandler)})
	defer ledger.Close()

	opened, err := ledger.OpenAccount(ctx, "test", commands.NewAccount{Name: "Example", Kind: account.Distributor})
	require.NoError(b, err)
	master, keys := opened.KeyID, make([]commands.IssuedKey, count)
	wanted := commands.NewSubKey{NewKey: commands.NewKey{Name: "Customer", Terms: account.KeyTerms{Limits: account.Limits{MonthlyQuota: new(int64(1e9))}}}}
	for i := range keys {
		keys[i], err = ledger.AllocateSubKeyQuota(ctx, "test", master, wanted)
		require.NoError(b, err)
	}
	calls := 0
	measure := func(name string, command func(key commands.IssuedKey) error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				calls++
				require.NoError(b, command(keys[calls%count]))
			}
		})
	}
	measure("admit", func(key commands.IssuedKey) error {
		verdict, err := ledger.Verify(ctx, "test", commands.Request{KeyID: key.ID})
		if err == nil && verdict.Code != account.CodeValid {
			return &verdict.Refusal
		}
		return err
	})
	measure("change", func(key commands.IssuedKey) error {
		var change commands.SubKeyChange
		change.Terms.MonthlyQuota = domain.To(new(int64(1e9 + calls)))
		return ledger.ChangeSubKey(ctx, "test", master, key.AccessKey, change)
	})
	measure("set-level", func(commands.IssuedKey) error {
		return ledger.SetLevel(ctx, "test", master, account.DefaultLevel, account.Level{RatePerMinute: new(int64(calls))})
	})
	measure("allocate-and-delete", func(commands.IssuedKey) error {
		key, err := ledger.AllocateSubKeyQuota(ctx, "test", master, wanted)
		if err != nil {
			return err
		}
		return ledger.DeleteSubKey(ctx, "test", master, key.AccessKey)
	})
}
