package engine

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

var old = summing("old", 0, 1)

// run has a release project some more grants, and stops it.
func (l *ledger) run(grants int, models ...Model) {
	e := l.release(models...)
	defer l.project(e)()
	l.grant(grants)
	for _, model := range models {
		l.total(e, model.Tables[0])
	}
}

func TestAnAddedModelFillsItselfWhileTheOthersGoOn(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(fillEvents+500, old)
		young, stalled, release := stalling(summing("young", 1, 1))
		e := l.release(old, young)
		l.waits(e, "young")
		l.project(e)
		<-stalled

		l.grant(7)
		require.EqualValues(l, fillEvents+507, l.total(e, "old"))
		l.waits(e, "young")
		half, err := e.loadStage(l.Context())
		require.NoError(l, err)
		require.Positive(l, half.models[1].position, "it is half filled")

		release()
		require.EqualValues(l, fillEvents+507, l.total(e, "young"))
		l.grant(1)
		require.EqualValues(l, fillEvents+508, l.total(e, "young"))
	})
}

func TestAChangedModelStartsOver(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(10, old, summing("young", 1, 1))
		e := l.release(summing("old", 1, 3), summing("young", 2, 2))
		l.waits(e, "old")
		l.waits(e, "young")
		l.project(e)
		l.project(l.release(e.Models...))
		l.grant(1)
		require.EqualValues(l, 33, l.total(e, "old"))
		require.EqualValues(l, 22, l.total(e, "young"))
	})
}

func TestAFillGoesOnAfterARestart(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(fillEvents+500, old)
		young, stalled, _ := stalling(summing("young", 1, 1))
		stop := l.project(l.release(old, young))
		<-stalled
		stop()
		// With another factor, the sum shows where the second process took over.
		e := l.release(old, summing("young", 1, 2))
		l.project(e)
		require.EqualValues(l, fillEvents+2*500, l.total(e, "young"))
	})
}

func TestAModelOfALaterVersionIsNotServed(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(10, old, summing("young", 2, 1))
		l.waits(l.release(old, summing("young", 1, 100)), "young")
	})
}

func TestAModelThatCanBeDerivedReadsNoOldEvents(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(10, old)
		derived := summing("old", 1, 1)
		derived.Derive = func(_ context.Context, tx *sqldb.Tx) error { return tx.Exec(`UPDATE old SET total = total * 100`) }
		e := l.release(derived)
		l.project(e)
		l.grant(1)
		require.EqualValues(l, 1001, l.total(e, "old"))
	})
}

func TestAnAuditLeavesAnUnfilledModelOutAndARebuildFillsIt(t *testing.T) {
	eachLedger(t, func(l *ledger) {
		l.run(10, old, summing("young", 1, 1))
		e := l.release(old, summing("young", 2, 2))
		compare := func() Compared {
			compared, err := l.replica(e).Compare(l.Context(), func(d Difference) { l.Errorf("differs: %+v", d) })
			require.NoError(l, err)
			return compared
		}
		require.Equal(l, Compared{Tables: 1, Rows: 1, Unfilled: 1}, compare())
		_, err := l.replica(e).Rebuild(l.Context(), func(eventlog.Position) {})
		require.NoError(l, err)
		require.Equal(l, Compared{Tables: 2, Rows: 2}, compare())
		require.EqualValues(l, 20, l.total(e, "young"))
	})
}

func TestAStatementNamesATableOnlyAsAWholeWord(t *testing.T) {
	tables := []string{"holds"}
	require.Equal(t, "holds", namedIn(`SELECT (SELECT 1 FROM "holds"h)`, tables))
	require.Empty(t, namedIn(`SELECT thresholds FROM holds_ended, holds2`, tables))
}
