package prices_test

import (
	"net/http"
	"testing"
	"time"

	"keyledger/internal/testrig/server"
)

func TestARecordHasThePriceOfItsTime(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	key, began := s.Key(t, nil, nil), s.Clock.Now()
	million(t, s, "m", JSON{"keyId": key["id"]}).Has(t, JSON{"cost": nil})
	s.Clock.Advance(time.Hour)
	put(t, s, "/v1/prices", JSON{"m": server.Flat(1e-6), "half": JSON{"input_cost_per_token": 1e-6}})
	million(t, s, "half", JSON{"keyId": key["id"], "usage": JSON{"outputTokens": 1_000_000}}).Has(t, JSON{"cost": nil})
	s.Clock.Advance(time.Hour)
	put(t, s, "/v1/prices", JSON{"m": server.Flat(5e-6), "half": server.Flat(2e-5)})
	s = s.Restart(t)

	for after, cost := range map[time.Duration]string{-time.Hour: "1", 119 * time.Minute: "1", 2 * time.Hour: "5"} {
		million(t, s, "m", JSON{"at": began.Add(after)}).Has(t, JSON{"cost": cost, "warnings": []string{}})
	}
	// The first is charged at its first price, and the second at the rate that its own time lacked.
	s.Admin(t, http.MethodPost, "/v1/prices/apply", nil).Expect(t, http.StatusOK).Has(t, JSON{"priced": 2})
	s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "21"})

	// A node whose clock is a little behind the importer's still charges the new price.
	s.Clock.Advance(time.Hour)
	put(t, s, "/v1/prices", JSON{"m": server.Flat(7e-6)})
	s.Clock.Advance(-10 * time.Second)
	million(t, s, "m", nil).Has(t, JSON{"cost": "7"})

	put(t, s, "/v1/prices/own", JSON{"m": server.Flat(9e-6)})
	million(t, s, "m", JSON{"at": began}).Has(t, JSON{"cost": "9"})
}
