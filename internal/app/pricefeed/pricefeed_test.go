package pricefeed

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
)

func TestOnlyTheDefaultSourceWaitsForAProvider(t *testing.T) {
	for setting, want := range map[string]string{
		"": publishedList + " true", "off": "<nil> false", "http://127.0.0.1:1/a?b": "http://127.0.0.1:1/a?b false",
	} {
		source, err := ParseSource(setting)
		require.NoError(t, err)
		require.Equal(t, want, fmt.Sprint(source.URL, source.OnlyWithProviders))
	}
}

func TestAFetchIsDueDailyOrHourlyWithCause(t *testing.T) {
	now := testrig.NewClock().Now()
	for _, c := range []struct {
		ago               time.Duration
		done, wanted, due bool
	}{
		{24 * time.Hour, true, false, true}, {24*time.Hour - time.Second, true, false, false},
		{time.Hour, true, true, true}, {time.Hour, false, false, true}, {time.Hour - time.Second, false, true, false},
		{-time.Minute, false, true, false}, {-1000 * time.Hour, true, false, true},
	} {
		require.Equal(t, c.due, lastFetch{now.Add(-c.ago).UnixMicro(), c.done, c.wanted}.due(now), "%+v", c)
	}
	require.True(t, lastFetch{}.due(now))
}

func TestWhenTheListIsFullTheAccountsWithTheMostGiveWay(t *testing.T) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) {
		db, now := open(), testrig.NewClock().Now()
		require.NoError(t, db.Migrate(t.Context(), "pricefeed", migrations))
		require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error {
			const insert = `INSERT INTO refused_calls VALUES (?, '', ?, '', 1, ?)`
			require.NoError(t, tx.Exec(insert, "quiet", "real", now.Add(-time.Hour).UnixMicro()))
			for i := range commands.MaxRefused + 100 {
				account := fmt.Sprint(i / commands.MaxRefusedPerAccount)
				require.NoError(t, tx.Exec(insert, account, fmt.Sprint(i), now.UnixMicro()))
			}
			require.NoError(t, trimRefused(tx, now))
			var models []string
			require.NoError(t, tx.Select(&models, `SELECT model FROM refused_calls`))
			require.Len(t, models, commands.MaxRefused)
			require.Contains(t, models, "real")
			return nil
		}))
	})
}
