package sqllog_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

func TestEveryReadIsTheSameAfterPacking(t *testing.T) {
	eachRig(t, func(r *rig) {
		r.write(1, 300)
		r.skipTo(1, 100)
		r.write(3, 400)
		r.skipTo(4, 1)
		r.write(12, 30)
		before := r.all()
		require.Equal(r, len(before)-12, r.packAll())
		require.Equal(r, 12, r.count("log_events"), "each stream keeps its last row")
		r.requireReads(before)
		require.Zero(r, r.packAll())

		r.write(12, 24)
		before = r.all()
		require.Equal(r, 24, r.packAll())
		r.requireReads(before)
		require.NoError(r, r.log.Append(r.Context(), before[5].Stream, before[5].Revision, []eventlog.Record{before[5].Record}), "a repeat")
		require.ErrorIs(r, r.log.Append(r.Context(), before[5].Stream, 0, []eventlog.Record{before[5].Record}), eventlog.ErrConflict)
	})
}

func TestOnlyOldEventsArePackedWhateverTheirOrder(t *testing.T) {
	eachRig(t, func(r *rig) {
		start := r.clock.Now()
		for _, after := range []time.Duration{0, 100 * week, week, week + time.Nanosecond} {
			r.clock.Set(start.Add(after))
			r.write(2, 10)
		}
		before := r.all()
		require.Equal(r, 20, r.pack(eventlog.Packing{Now: start.Add(2 * week), OlderThan: week}))
		r.requireReads(before)
	})
}

func TestWhatErasureDestroysAndWhatIsLargeStayInRows(t *testing.T) {
	eachRig(t, func(r *rig) {
		record := func(size int) eventlog.Record {
			return eventlog.Record{ID: uuid.New(), Type: "Tested", Data: []byte(`"` + strings.Repeat("x", size) + `"`)}
		}
		for _, stream := range []string{history.DataKeyStream("a"), history.CredentialStream("b"), history.ClaimStream("c"), history.KeyringStream} {
			require.NoError(r, r.log.Append(r.Context(), stream, 0, []eventlog.Record{record(1), record(1), record(1)}))
		}
		require.NoError(r, r.log.Append(r.Context(), "prices", 0, []eventlog.Record{record(1), record(block.MaxEventBytes), record(1), record(1)}))
		before := r.all()
		require.Equal(r, 2, r.packAll())
		require.Zero(r, r.count("log_runs WHERE stream <> 'prices'"))
		r.requireReads(before)
	})
}

func TestErasingAPackedStreamLeavesTheOthersInItsBlocks(t *testing.T) {
	eachRig(t, func(r *rig) {
		r.write(3, 600)
		before := r.all()
		r.packAll()
		r.requireReads(before)
		for _, last := range slices.Clone(before[597:]) {
			require.NoError(r, r.log.Erase(r.Context(), last.Stream, last.ID))
			before = slices.DeleteFunc(before, func(e eventlog.Stored) bool { return e.Stream == last.Stream })
			r.requireReads(append([]eventlog.Stored(nil), before...))
		}
		require.Zero(r, r.count("log_blocks")+r.count("log_runs"))
	})
}

func TestUnattendedPackingWaitsUntilAWholeSpanIsOld(t *testing.T) {
	eachRig(t, func(r *rig) {
		unattended := func() int {
			return r.pack(eventlog.Packing{Now: r.clock.Now(), OlderThan: week, Unattended: true})
		}
		r.write(2, 200)
		r.clock.Advance(2 * week)
		require.Zero(r, unattended(), "the span is still being written")
		r.write(2, 10)
		r.clock.Advance(100 * week)
		r.write(2, 4)
		r.clock.Advance(-100 * week)
		r.skipTo(1, 0)
		r.write(2, 200)
		require.Zero(r, unattended(), "ten of its events are young")
		r.clock.Advance(week)
		before := r.all()
		require.Equal(r, 210, unattended(), "four that a wrong clock has dated hold nothing up")
		r.requireReads(before)
	})
}

func TestAFailureAtAnyStatementOfThePackerLosesNothing(t *testing.T) {
	testrig.Long(t)
	eachRig(t, func(r *rig) {
		if r.db.Postgres() {
			r.exec(`CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'cut off'; END $$`)
		}
		r.write(2, 10)
		r.packAll()
		for _, step := range []string{"DELETE ON log_events", "INSERT ON log_blocks", "INSERT ON log_runs", "UPDATE ON log_spans"} {
			r.write(2, 600)
			before, table := r.all(), strings.Fields(step)[2]
			if r.db.Postgres() {
				r.exec(`CREATE TRIGGER fail AFTER ` + step + ` FOR EACH ROW EXECUTE FUNCTION fail()`)
			} else {
				r.exec(`CREATE TRIGGER fail AFTER ` + step + ` BEGIN SELECT RAISE(FAIL, 'cut off'); END`)
			}
			_, err := r.log.Pack(r.Context(), logtest.Everything)
			require.ErrorContains(r, err, "cut off", step)
			r.requireReads(before)

			r.exec(map[bool]string{false: `DROP TRIGGER fail`, true: `DROP TRIGGER fail ON ` + table}[r.db.Postgres()])
			require.Equal(r, 600, r.packAll())
			r.requireReads(before)
		}
	})
}

func TestReadersAWriterAndTwoPackersAtOnce(t *testing.T) {
	testrig.Long(t)
	eachRig(t, func(r *rig) {
		const streams, rounds, each = 3, 30, 60
		r.skipTo(1, rounds*each/2)
		first, second, written := openLog(r.T, r.open()), openLog(r.T, r.open()), make(chan struct{})
		// Each reading begins at the start, and checks every hash and that it has all that was there before it.
		readings := []func(history.Tips) error{
			func(tips history.Tips) error {
				events, err := r.readAll(100)
				for i := range events {
					err = errors.Join(err, tips.Follow(&events[i]))
				}
				return err
			},
			func(tips history.Tips) error {
				var tip history.Tip
				err := tip.Replay(r.Context(), r.log, streamName(0), func(*history.Event) error { return nil })
				tips[streamName(0)] = tip
				return errors.Join(err, r.log.CheckPacking(r.Context()))
			},
		}
		read := func(i int) error {
			for last := false; !last; {
				select {
				case <-written:
					last = true
				default:
				}
				known, found, err := r.log.Last(r.Context(), streamName(0))
				tips := history.Tips{}
				if err = errors.Join(err, readings[i](tips)); err != nil {
					return err
				} else if found && tips[streamName(0)].Length <= known.Revision {
					return fmt.Errorf("reading %d took the stream for a shorter one", i)
				}
			}
			return nil
		}
		failures := make(chan error, 1)
		go func() { failures <- errors.Join(testrig.Parallel(len(readings), read)...) }()
		var bySecond int64
		byFirst := logtest.PackDuring(r, first, func() {
			bySecond = logtest.PackDuring(r, second, func() {
				defer close(written)
				for range rounds {
					r.write(streams, each)
				}
			})
		})
		require.NoError(r, <-failures)
		assert.Equal(r, rounds*each-streams, int(byFirst+bySecond)+r.packAll(), "each event is packed once")
		require.Len(r, r.all(), rounds*each)
	})
}

func TestAReaderCannotChangeWhatAnotherReads(t *testing.T) {
	eachRig(t, func(r *rig) {
		r.write(1, 20)
		r.packAll()
		read := func() []byte {
			page, err := r.log.ReadAll(r.Context(), 0, 1)
			require.NoError(r, err)
			return page.Events[0].Data
		}
		before := bytes.Clone(read())
		clear(read())
		require.Equal(r, before, read())
	})
}
