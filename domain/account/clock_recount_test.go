package account

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

func TestACorrectionWithManyCountsTurnsTimeBackOnlyAtItsEnd(t *testing.T) {
	now := domain.Calendar{}.At(time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC))
	a := &Account{ID: domain.NewAccountID(domain.Entropy{1})}
	recount := NewRecount(a.ID, now)
	happen := func(event Event, at domain.Moment) {
		Evolve(a, event, at)
		recount.Add(event, at, "admin")
	}
	happen(&AccountOpened{Kind: Standard}, now)
	keys := make([]domain.KeyID, countsInEvent)
	for i := range keys {
		keys[i] = a.ID.NewKeyID(domain.Entropy{byte(i), byte(i >> 8)})
		happen(&KeyIssued{KeyID: keys[i], Status: Active}, now)
	}
	for years := range 4 {
		at := domain.Calendar{}.At(now.Time.AddDate(years, 0, 0))
		for _, id := range keys {
			happen(&UsageRecorded{KeyID: id, Day: at.Day, Cost: inDollars("1")}, at)
		}
	}
	commands := recount.Correction(now)
	require.Len(t, commands, 3)
	for _, command := range commands {
		require.True(t, domain.Ahead(a.Clock, now.Time))
		require.NoError(t, command.Event.(*AccountClockCorrected).Check(a))
		Evolve(a, command.Event, command.At)
	}
	assert.Equal(t, now.Time, a.Clock)
	assert.Equal(t, "2000", a.Meter.Cost(PeriodDay, now.Day).String())
	for _, key := range a.Keys.All() {
		require.Equal(t, []string{"1", "1"}, []string{key.Meter.Cost(PeriodDay, now.Day).String(), key.Meter.Cost(PeriodMonth, now.Day).String()})
	}
}
