package commands_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/catalog"
	"keyledger/internal/testrig"
)

const year = 365 * 24 * time.Hour

// watched returns a bench with an uptime, and a way to let time truly pass.
func watched(t *testing.T, store func(context.Context) (time.Time, error)) (b *bench, pass func(time.Duration)) {
	b = newBench(t)
	var uptime atomic.Int64
	b.Catalog.Watch(catalog.Witnesses{Uptime: func() time.Duration { return time.Duration(uptime.Load()) }, Store: store})
	b.credit()
	return b, func(by time.Duration) {
		uptime.Add(int64(by))
		b.clock.Advance(by)
	}
}

func (b *bench) writesNothing() {
	b.t.Helper()
	before, err := b.store.Log.Head(b.t.Context())
	require.NoError(b.t, err)
	_, verify := b.spend(1)
	_, open := b.OpenAccount(b.t.Context(), "test", commands.NewAccount{Name: "Another"})
	_, _, token := b.IssueToken(b.t.Context(), "test", "reader", domain.Auditor)
	for _, err := range []error{verify, open, token} {
		assert.ErrorIs(b.t, err, catalog.ErrWrongClock)
	}
	after, err := b.store.Log.Head(b.t.Context())
	require.NoError(b.t, err)
	assert.Equal(b.t, before, after)
}

func TestALaptopThatWakesFromSleepGoesOnWorking(t *testing.T) {
	truth := testrig.NewClock()
	for _, store := range []func(context.Context) (time.Time, error){nil, func(context.Context) (time.Time, error) { return truth.Now(), nil }} {
		truth.Set(testrig.NewClock().Now())
		b, _ := watched(t, store)
		for _, sleep := range []time.Duration{8 * time.Hour, 40 * 24 * time.Hour} {
			b.clock.Advance(sleep)
			truth.Advance(sleep)
			assert.EqualValues(t, 1000, b.credit())
		}
	}
}

func TestAClockThatIsSetBackWritesNothingUntilItHasCaughtUp(t *testing.T) {
	b, pass := watched(t, nil)
	b.clock.Advance(-time.Hour)
	b.writesNothing()
	pass(time.Hour)
	assert.EqualValues(t, 1000, b.credit())
}

func TestAClockThatStartsFromLongAgoWritesNothing(t *testing.T) {
	b := newBench(t)
	b.clock.Set(time.Unix(0, 0))
	b.Catalog.Watch(catalog.Witnesses{Uptime: func() time.Duration { return 0 }})
	b.writesNothing()
}

func TestAClockThatLeapsAndComesBackCorrectsWhatItWrote(t *testing.T) {
	b, pass := watched(t, nil)
	b.clock.Advance(year)
	b.credit()
	pass(time.Hour)
	b.clock.Advance(-year / 2)
	_, err := b.spend(1)
	require.ErrorIs(t, err, domain.ErrAccountAhead, "nothing says that this time is right")

	b.clock.Advance(-year / 2)
	codes := testrig.Parallel(20, func(int) account.Code { return b.code(commands.Request{KeyID: b.key.ID}) })
	assert.Equal(t, map[account.Code]int{account.CodeValid: 20}, testrig.Count(codes))
	require.NoError(t, audit.Check(t.Context(), b.store.Log))
}

func TestASilentDatabaseStopsOnlyAClockThatJumps(t *testing.T) {
	var silent atomic.Bool
	b, pass := watched(t, func(context.Context) (time.Time, error) {
		if silent.Load() {
			return time.Time{}, errors.New("the database is down")
		}
		return testrig.NewClock().Now(), nil
	})
	silent.Store(true)
	b.clock.Advance(year)
	b.writesNothing()
	b.clock.Advance(-year)
	pass(time.Hour)
	assert.EqualValues(t, 1000, b.credit())
}

func TestADatabaseOnTheSameMachineVouchesForNothing(t *testing.T) {
	theirs := testrig.NewClock()
	b, pass := watched(t, func(context.Context) (time.Time, error) { return theirs.Now(), nil })
	assert.False(t, b.Catalog.ClockIsVouchedFor())
	b.clock.Advance(-72 * time.Hour)
	theirs.Advance(-72 * time.Hour)
	b.writesNothing()
	pass(72 * time.Hour)
	theirs.Advance(72 * time.Hour)
	assert.EqualValues(t, 1000, b.credit())
}

func TestAChangeOfZoneThatAWrongClockPutOffTakesEffectOnceItIsCorrected(t *testing.T) {
	b, ctx := newBench(t), t.Context()
	require.NoError(t, b.Catalog.AgreeOnZone(ctx, "test", "UTC"))
	b.clock.Advance(year)
	require.NoError(t, b.Catalog.SetZone(ctx, "test", "Pacific/Auckland"))
	b.clock.Advance(-year)
	_, err := b.Catalog.CorrectClock(ctx, "test", "calendar")
	require.NoError(t, err)
	for _, want := range []domain.Day{"2026-07-15", "2026-07-16"} {
		now, err := b.Catalog.Now(ctx)
		require.NoError(t, err)
		assert.Equal(t, want, now.Day)
		b.clock.Advance(domain.ZoneNotice)
	}
	require.NoError(t, audit.Check(ctx, b.store.Log))
}

func TestAnAccountThatIsAheadDoesNotKeepOthersUsageFromCounting(t *testing.T) {
	b := newBench(t)
	b.clock.Advance(year)
	b.credit()
	b.clock.Advance(-year)
	records := []commands.Usage{{ID: "1", KeyID: b.key.ID, Model: "gpt-5"}}
	for range 100 {
		records = append(records, commands.Usage{ID: "1", KeyID: b.subKey().ID, Model: "gpt-5"})
	}
	_, err := b.RecordUsage(t.Context(), "test", records)
	require.ErrorIs(t, err, domain.ErrAccountAhead)
	results, err := b.RecordUsage(t.Context(), "test", records[1:])
	require.NoError(t, err)
	for _, result := range results {
		require.True(t, result.Duplicate)
	}
}
