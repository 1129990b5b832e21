package statements_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestAFinishedMonthNeverChanges(t *testing.T) {
	testrig.Long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		c := newCustomer(t, s)
		c.admit(2)
		c.use(JSON{"id": "kept"})
		c.use(JSON{"id": "voided later"})
		c.use(JSON{"id": "voided at once", "model": "gpt-4o"})
		c.void("voided at once")
		c.use(JSON{"model": "house"})
		early := c.statement("2026-07")
		s.Clock.Set(august.Add(-time.Microsecond))
		c.admit(1)
		s.Clock.Set(august)
		c.admit(4)
		s.Clock.Set(august.Add(5*time.Minute - time.Microsecond))
		c.statement("2026-07").Has(t, JSON{"final": false})
		s.Clock.Advance(time.Microsecond)
		july := c.statement("2026-07").Has(t, JSON{
			"final": true, "admittedRequests": 2, "cost": "3", "listCost": "2", "unpricedRequests": 1,
			"credit": credit(0, 9, 3, 0, 6), "funds": funds("0", "10", "3", "7"),
			"keys": []JSON{{"keyId": c.key["id"], "keyName": "app", "admittedRequests": 2, "credits": 3}},
		})
		require.Len(t, july.List("lines"), 2)
		all, lines := sheet(t, s, "/v1/statements/2026-07"), sheet(t, s, c.path("2026-07"))

		for name, later := range map[string]func(){
			"late usage": func() { c.use(JSON{"at": "2026-07-20T00:00:00Z", "model": "claude-haiku-4-5-20251001"}) },
			"a void":     func() { c.void("voided later") },
			"a late price": func() {
				c.send("PUT", "/v1/prices/own", JSON{"house": JSON{"sameAs": "claude-haiku-4-5"}})
				c.send("POST", "/v1/prices/apply", nil)
			},
			"a withdrawal": func() { c.send("POST", "/v1/accounts/"+c.id+"/funds", JSON{"amount": "-1"}) },
			"a grant":      func() { c.send("POST", "/v1/accounts/"+c.id+"/credit", JSON{"amount": 5}) },
			"a newcomer":   func() { s.Account(t, JSON{"credit": 1}) },
			"a rebuild":    func() { c.run("rebuild").Succeeds(t) },
		} {
			later()
			require.Equal(t, july, c.statement("2026-07"), name)
			require.Equal(t, all, sheet(t, s, "/v1/statements/2026-07"), name)
			require.Equal(t, lines, sheet(t, s, c.path("2026-07")), name)
		}
		next := c.statement("2026-08").Has(t, JSON{
			"final": false, "cost": "1.5", "unpricedRequests": 0, "credit": credit(6, 5, 4, 0, 7), "funds": funds("7", "-1", "1.5", "4.5"),
		})
		require.Len(t, next.List("lines"), 3)
		next.List("lines")[0].Has(t, JSON{"usageMonth": "2026-07", "requests": -1, "inputTokens": -100000, "cost": "-1.5", "listCost": "-1"})
		next.List("lines")[2].Has(t, JSON{"usageMonth": "2026-07", "model": "house", "requests": 0, "cost": "1.5", "unpricedRequests": -1})
		require.Equal(t, []string{"-1", "-100000", "-180000", "0", "0", "-1.5", "-1"}, sheet(t, s, c.path("2026-08"))[1][4:11])

		s.Clock.Set(august.AddDate(0, 2, 0))
		quiet := c.statement("2026-10").Has(t, JSON{
			"lines": []JSON{}, "keys": []JSON{}, "proof": next["proof"], "credit": credit(7, 0, 0, 0, 7), "funds": funds("4.5", "0", "0", "4.5"),
		})
		before := c.statement("2026-06").Has(t, JSON{"final": true, "credit": credit(0, 0, 0, 0, 0), "funds": nil})

		c.send("PATCH", "/v1/accounts/"+c.id, JSON{"name": "Renamed", "priceMultiplier": "3", "prepaid": false})
		require.Equal(t, july.With(JSON{"name": "Renamed"}), c.statement("2026-07"))
		s.Admin(t, "DELETE", "/v1/keys/"+c.key.Text("id"), nil).Expect(t, http.StatusNoContent)
		c.send("POST", "/v1/accounts/"+c.id+"/erase", nil)
		for _, named := range append(july.List("lines"), july.List("keys")...) {
			named["keyName"] = ""
		}
		require.Equal(t, july.With(JSON{"name": "", "externalId": nil}), c.statement("2026-07"))
		c.proves(before, early, july, next, quiet)
		c.run("audit", "verify").Succeeds(t)
	})
}

func TestAChangeOfZoneDoesNotBringAFinishedMonthBack(t *testing.T) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Timezone = "Asia/Shanghai" })
	c := newCustomer(t, s)
	c.use(nil)
	s.Clock.Set(august.Add(-7 * time.Hour))
	july := c.statement("2026-07").Has(t, JSON{"final": true})

	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	defer stores.Close()
	require.NoError(t, catalog.New(stores.Log, s.Clock.Now).SetZone(t.Context(), "admin", "UTC"))
	for range 9 {
		s.Clock.Advance(time.Hour)
		c.admit(1)
		require.Equal(t, july, c.statement("2026-07"))
	}
	s.Clock.Set(august.AddDate(0, 1, 0).Add(-time.Hour))
	c.proves(july, c.statement("2026-08").Has(t, JSON{"admittedRequests": 9, "final": false}))
}

func TestWhatAWrongClockDatedIsBookedInItsOwnMonth(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	c, right := newCustomer(t, s), s.Clock.Now()
	s.Clock.Set(time.Now().AddDate(1, 0, 0))
	ahead := s.Clock.Now().UTC().Format("2006-01")
	c.admit(2)
	c.use(nil)
	s.Stop()
	c.run("clock", "--correct").Succeeds(t)
	s.Clock.Set(time.Now().Add(time.Second))
	c.Server = s.Another(t)
	present := s.Clock.Now().UTC().Format("2006-01")
	c.admit(1)
	c.use(JSON{"cost": "0.25"})

	s.Clock.Advance(40 * 24 * time.Hour)
	first := c.statement(right.Format("2006-01")).Has(t, JSON{"final": true, "funds": funds("0", "10", "0", "10")})
	corrected := c.statement(present).Has(t, JSON{"final": true, "admittedRequests": 1, "funds": funds("10", "0", "0.25", "9.75")})
	future := c.statement(ahead).Has(t, JSON{"credit": credit(8, 0, 2, 0, 6), "funds": funds("9.75", "0", "1.5", "8.25"), "proof": corrected["proof"]})
	c.admit(1)
	require.Equal(t, corrected, c.statement(present))
	c.proves(first, corrected, future)
}
