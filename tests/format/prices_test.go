package format_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// writeFetchedPrices leaves a change waiting and fetching off, so that opening the sample adds nothing to it.
func writeFetchedPrices(t *testing.T, s *server.Server) {
	await := func(field, value string) {
		shown := func() bool { return s.Get(t, "/v1/prices/status").Text(field) == value }
		require.Eventually(t, shown, time.Minute, 25*time.Millisecond)
	}
	source := server.NewPriceSource(t, JSON{"priced-late": server.Flat(1e-3)})
	fetching := s.Another(t, server.FetchesPrices(t, source.URL))
	await("source", source.URL)
	fetching.Stop()
	notFetching := s.Another(t)
	await("fetchedFrom", "")
	notFetching.Stop()
}
