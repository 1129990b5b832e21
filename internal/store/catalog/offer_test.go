package catalog_test

import (
	"context"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// watchedLog counts a node's looks at the prices, which are the last thing that it reads of an offer.
type watchedLog struct {
	eventlog.Log
	looks atomic.Int64
	// delay is how long the answer to such a look is on its way.
	delay atomic.Int64
}

func (l *watchedLog) Last(ctx context.Context, stream string) (eventlog.Stored, bool, error) {
	if stream == history.PricesStream {
		l.looks.Add(1)
		defer time.Sleep(time.Duration(l.delay.Load()))
	}
	return l.Log.Last(ctx, stream)
}

// twoNodes runs a test where time moves only while everything waits, so a change is as quick as can be.
func twoNodes(t *testing.T, test func(t *testing.T, changer, seller *catalog.Catalog, sellers *watchedLog)) {
	synctest.Test(t, func(t *testing.T) {
		db, err := sqldb.OpenSQLite(t.Context(), filepath.Join(t.TempDir(), "events.db"), sqldb.Synced)
		require.NoError(t, err)
		defer db.Close()
		log, err := sqllog.Open(t.Context(), db)
		require.NoError(t, err)
		defer log.Close()
		watched := &watchedLog{Log: log}
		test(t, catalog.New(log, time.Now), catalog.New(watched, time.Now), watched)
	})
}

func addUpstream(t *testing.T, c *catalog.Catalog, id string) {
	require.NoError(t, c.Upstreams.Update(t.Context(), "test", func(all upstream.Upstreams, _ time.Time) ([]domain.Event, error) {
		set, err := all.Set(upstream.Upstream{ID: id, API: upstream.OpenAIAPI, URL: "http://127.0.0.1:1", CredentialID: "cred_1"})
		return []domain.Event{set}, err
	}))
}

func offerOf(t *testing.T, c *catalog.Catalog) catalog.Offer {
	offer, err := c.Offer(t.Context())
	require.NoError(t, err)
	return offer
}

func TestAnAcknowledgedChangeIsOnOfferAtEveryNode(t *testing.T) {
	twoNodes(t, func(t *testing.T, changer, seller *catalog.Catalog, _ *watchedLog) {
		require.Empty(t, offerOf(t, seller).Upstreams.IDs())
		addUpstream(t, changer, "llm")
		require.Equal(t, []string{"llm"}, offerOf(t, seller).Upstreams.IDs())

		require.NoError(t, changer.Prices.Update(t.Context(), "test", func(list price.List, _ time.Time) ([]domain.Event, error) {
			return list.Merge(map[string]price.Entry{"our-model": {Price: price.Price{{}}}})
		}))
		require.Contains(t, offerOf(t, seller).Prices.Models(), "our-model")
	})
}

func TestALeaseRunsFromBeforeTheLogWasRead(t *testing.T) {
	twoNodes(t, func(t *testing.T, changer, seller *catalog.Catalog, sellers *watchedLog) {
		sellers.delay.Store(int64(time.Second))
		slow := make(chan catalog.Offer)
		go func() {
			offer, _ := seller.Offer(t.Context())
			slow <- offer
		}()
		synctest.Wait()
		addUpstream(t, changer, "llm")
		require.Empty(t, (<-slow).Upstreams.IDs(), "it was asked for before the change")
		require.Equal(t, []string{"llm"}, offerOf(t, seller).Upstreams.IDs())
	})
}

func TestCallsWithinALeaseReadTheLogOnce(t *testing.T) {
	twoNodes(t, func(t *testing.T, _, seller *catalog.Catalog, sellers *watchedLog) {
		for range 100 {
			offerOf(t, seller)
			time.Sleep(5 * time.Millisecond)
		}
		require.EqualValues(t, 5, sellers.looks.Load())
	})
}
