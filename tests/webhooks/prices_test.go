package webhooks_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestEachTroubleWithPricesIsToldOnce(t *testing.T) {
	long(t)
	source := server.NewPriceSource(t, JSON{"<!channel>": server.Flat(1e-6)})
	s := server.Start(t, server.SQLite(t), server.FetchesPrices(t, source.URL))
	s.Another(t)
	until(t, func() bool { return s.Get(t, "/v1/prices/status").Text("source") == source.URL })
	r := listen(t, s.Client, http.StatusOK)
	fetch := func() { s.Admin(t, "POST", "/v1/prices/fetch", nil).Expect(t, http.StatusOK) }

	source.Lists(t, JSON{"<!channel>": server.Flat(1e-3)})
	fetch()
	fetch()
	source.Lists(t, "no list")
	fetch()
	source.Answers(http.NotFound)
	fetch()
	r.await(2)
	s.Clock.Advance(61 * 24 * time.Hour)
	r.await(3)
	fetch()
	disable(t, s.Client, 1)

	got := r.await(4)
	require.Len(t, got, 4)
	for i, want := range []JSON{
		{"reason": "pending", "count": 1, "models": []string{"<!channel>"}},
		{"reason": "fetchFailed"}, {"reason": "stale"},
	} {
		got[i].Has(t, JSON{"type": "prices.attention"}).Object("data").Has(t, want)
		require.Regexp(t, `^[^<>@]+\.$`, got[i].Text("text"))
	}
	got[3].Has(t, JSON{"type": "key.disabled"})
}
