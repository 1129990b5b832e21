package sqllog_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/block"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/logtest"
)

const week = 7 * 24 * time.Hour

// rig is a log, with a way into its tables.
type rig struct {
	*testing.T
	log   *sqllog.Log
	db    *sqldb.DB
	open  func() *sqldb.DB
	clock *testrig.Clock
	tips  history.Tips
}

func eachRig(t *testing.T, test func(r *rig)) {
	testrig.EachDB(t, func(t *testing.T, open func() *sqldb.DB) { test(newRig(t, open)) })
}

func newRig(t *testing.T, open func() *sqldb.DB) *rig {
	db := open()
	return &rig{t, openLog(t, db), db, open, testrig.NewClock(), history.Tips{}}
}

func streamName(n int) string { return fmt.Sprint("account-", n) }

// write adds events to the first few streams in turn.
func (r *rig) write(streams, events int) {
	runs := make([]eventlog.Run, events)
	for i := range runs {
		stream := streamName(i % streams)
		tip := r.tips[stream]
		cause := history.Cause{At: domain.Moment{Time: r.clock.Now(), Day: "2026-07-15"}, Actor: "test"}
		records, err := tip.Encode(nil, stream, cause, []domain.Event{&account.CreditGranted{Amount: int64(i)}})
		require.NoError(r, err)
		runs[i], r.tips[stream] = eventlog.Run{Stream: stream, Revision: tip.Length - 1, Records: records}, tip
	}
	require.NoError(r, r.log.AppendInOrder(r.Context(), runs))
}

// skipTo leaves a gap, so that the next events lie on both sides of a span's end without filling it.
func (r *rig) skipTo(spans, less eventlog.Position) {
	r.exec(`UPDATE log_head SET position = ?`, spans*block.Span-less)
}

func (r *rig) exec(statement string, args ...any) {
	r.Helper()
	require.NoError(r, r.db.Write(r.Context(), func(tx *sqldb.Tx) error { return tx.Exec(statement, args...) }))
}

func (r *rig) get(dest any, query string, args ...any) {
	r.Helper()
	require.NoError(r, r.db.Query(r.Context(), func(tx *sqldb.Tx) error {
		_, err := tx.Get(dest, query, args...)
		return err
	}))
}

func (r *rig) count(rows string) (count int) {
	r.get(&count, `SELECT count(*) FROM `+rows)
	return count
}

func (r *rig) pack(packing eventlog.Packing) int {
	r.Helper()
	packed, err := r.log.Pack(r.Context(), packing)
	require.NoError(r, err)
	return int(packed.Events)
}

func (r *rig) packAll() int { return r.pack(logtest.Everything) }

func (r *rig) readAll(pageSize int) (events []eventlog.Stored, err error) {
	for after := eventlog.Position(0); ; {
		page, err := r.log.ReadAll(r.Context(), after, pageSize)
		if err != nil || page.End == after {
			return events, err
		} else if len(page.Events) > pageSize {
			return nil, fmt.Errorf("a page has %d events", len(page.Events))
		}
		events, after = append(events, page.Events...), page.End
	}
}

func (r *rig) all() []eventlog.Stored {
	r.Helper()
	events, err := r.readAll(1000)
	require.NoError(r, err)
	return events
}

// requireReads holds every way of reading against the events that the log should have.
func (r *rig) requireReads(expected []eventlog.Stored) {
	r.Helper()
	for _, pageSize := range []int{37, 5000} {
		events, err := r.readAll(pageSize)
		require.NoError(r, err)
		require.Equal(r, expected, events)
	}
	streams := map[string][]eventlog.Stored{}
	for _, e := range expected {
		streams[e.Stream] = append(streams[e.Stream], e)
	}
	for stream, events := range streams {
		for _, from := range []int{0, len(events) / 3, min(block.MaxEvents-1, len(events)-1), len(events) - 1} {
			for _, limit := range []int{1, 2, block.MaxEvents + 1, 5000} {
				read, err := r.log.Read(r.Context(), stream, int64(from), limit)
				require.NoError(r, err)
				require.Equal(r, events[from:min(from+limit, len(events))], read, "%d of %s from %d", limit, stream, from)
			}
		}
		last, _, err := r.log.Last(r.Context(), stream)
		require.NoError(r, err)
		require.Equal(r, events[len(events)-1], last)
	}
	require.NoError(r, r.log.CheckPacking(r.Context()))
}
