package eventlog_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
)

// slowPages is a log whose pages never come.
type slowPages struct {
	eventlog.Log
	reading atomic.Int32
}

func (l *slowPages) Read(ctx context.Context, _ string, _ int64, limit int) ([]eventlog.Stored, error) {
	if limit > 1 {
		l.reading.Add(1)
		<-ctx.Done()
	}
	return nil, ctx.Err()
}

func (l *slowPages) ReadAll(ctx context.Context, _ eventlog.Position, limit int) (eventlog.Page, error) {
	_, err := l.Read(ctx, "", 0, limit)
	return eventlog.Page{}, err
}

func TestPagesTakeTurnsAndSingleEventsDoNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := &slowPages{}
		log := eventlog.Ration(slow, 2)
		for range 5 {
			go func() { _, _ = log.Read(t.Context(), "a", 0, 100) }()
			go func() { _, _ = log.ReadAll(t.Context(), 0, 100) }()
		}
		synctest.Wait()
		assert.EqualValues(t, 2, slow.reading.Load())
		_, err := log.Read(t.Context(), "a", 0, 1)
		require.NoError(t, err)
	})
}
