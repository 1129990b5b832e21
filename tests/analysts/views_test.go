package analysts_test

import (
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

const page = "docs/reference/analysts.md"

var views = []string{"credit_ledger", "funds_ledger", "order_status", "quota_reconciliation", "requests_daily", "statement_lines", "usage_daily"}

// eachDatabase leaves EventStoreDB out, since its read models are in one of these two.
func eachDatabase(t *testing.T, test func(t *testing.T, s *server.Server)) {
	t.Run("sqlite", func(t *testing.T) { test(t, server.Start(t, server.SQLite(t))) })
	t.Run("postgres", func(t *testing.T) { test(t, server.Start(t, server.Postgres(t))) })
}

func psql(t *testing.T, url string, args ...string) server.Result {
	t.Helper()
	command := exec.CommandContext(t.Context(), testrig.Program(t, "psql"), append([]string{"-XAtq", "-v", "ON_ERROR_STOP=1", "-P", "null=NULL", url}, args...)...)
	command.Env = append(command.Environ(), "PGTZ=UTC", "LC_ALL=C")
	return server.Run(t, command)
}

// query asks the database's own client, which has none of the product's functions.
func query(t *testing.T, s *server.Server, sql string) []string {
	t.Helper()
	s.Get(t, "/v1/accounts") // This waits for the projector.
	var result server.Result
	if s.Storage.DB != "" {
		result = psql(t, s.Storage.DB, "-c", sql)
	} else {
		result = server.Run(t, exec.CommandContext(t.Context(), testrig.Program(t, "sqlite3"),
			"-readonly", "-nullvalue", "NULL", "-cmd", ".timeout 30000", filepath.Join(s.Storage.Data, "views.db"), sql))
	}
	return strings.Split(strings.TrimSpace(result.Succeeds(t)), "\n")
}

func TestMoneyIsExactAndUnpricedUsageIsNotFree(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		for model, costs := range map[string][]any{
			"a-dimes": {"0.1", "0.1", "0.1", "0.1", "0.1", "0.1", "0.1", "0.1", "0.1", "0.1"},
			"b-wide":  {"999999999999", "0.000000000001"}, "c-free": {"0"}, "d-unpriced": {nil}, "e-partly": {nil, "0.25"},
		} {
			for _, cost := range costs {
				s.Usage(t, server.JSON{"keyId": key["id"], "model": model, "cost": cost}).Has(t, server.JSON{"status": "recorded"})
				s.Get(t, "/v1/accounts") // Each is a batch of its own, so the database does the adding.
			}
		}
		require.Equal(t, []string{
			"2026-07-15|a-dimes|10|1|0", "2026-07-15|b-wide|2|999999999999.000000000001|0", "2026-07-15|c-free|1|0|0",
			"2026-07-15|d-unpriced|1|NULL|1", "2026-07-15|e-partly|2|0.25|1",
		}, query(t, s, `SELECT day, model, requests, cost, unpriced_requests FROM usage_daily ORDER BY model`))

		typeOf, want := "typeof", "text|text"
		if s.Storage.DB != "" {
			typeOf, want = "pg_typeof", "date|numeric"
		}
		require.Equal(t, []string{want}, query(t, s, `SELECT `+typeOf+`(day), `+typeOf+`(cost) FROM usage_daily WHERE model = 'a-dimes'`))
	})
}

func TestTheCreditLedgerRunsToTheBalance(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		account := s.Account(t, server.JSON{"credit": 10})
		key := s.Key(t, account, nil)
		for _, wait := range []time.Duration{0, 1001 * time.Microsecond, 24 * time.Hour} {
			s.Clock.Advance(wait)
			s.Verify(t, server.JSON{"key": key["key"], "credits": 2})
		}
		s.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/credit", server.JSON{"amount": -1}).Expect(t, http.StatusOK)
		require.Equal(t, []string{
			"2026-07-15|grant|NULL|10|10", "2026-07-15|requests|NULL|-4|6", "2026-07-16|requests|NULL|-2|4", "2026-07-16|deduction|NULL|-1|3",
		}, query(t, s, `SELECT day, kind, order_id, amount, balance FROM credit_ledger ORDER BY revision`))

		at := "2026-07-15T12:00:00.001001Z"
		if s.Storage.DB != "" {
			at = "2026-07-15 12:00:00.001001+00"
		}
		require.Equal(t, []string{at}, query(t, s, `SELECT at FROM credit_ledger WHERE amount = -4`))
	})
}

// prepaid opens an account with a markup, and has a call of July's voided in August.
func prepaid(t *testing.T, s *server.Server) (account string) {
	key := s.Key(t, s.Account(t, server.JSON{"funds": "10", "priceMultiplier": "1.25"}), nil)
	for _, id := range []string{"a", "b", "c"} {
		s.Verify(t, server.JSON{"key": key["key"]})
		s.Usage(t, server.JSON{"id": id, "keyId": key["id"], "model": "resold", "listCost": "1"})
	}
	s.Clock.Advance(20 * 24 * time.Hour)
	s.Admin(t, http.MethodPost, "/v1/usage/void", server.JSON{"keyId": key["id"], "ids": []string{"a"}}).Expect(t, http.StatusOK)
	s.Admin(t, http.MethodPost, "/v1/accounts/"+key.Text("accountId")+"/funds", server.JSON{"amount": "-0.5"}).Expect(t, http.StatusOK)
	return key.Text("accountId")
}

func TestAVoidLeavesItsDayAndIsBookedInItsMonth(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		prepaid(t, s)
		require.Equal(t, []string{"2026-07-15|2|2.5|2"}, query(t, s, `SELECT day, requests, cost, list_cost FROM usage_daily`))
		require.Equal(t, []string{"2026-07|2026-07|3|3.75|3", "2026-08|2026-07|-1|-1.25|-1"},
			query(t, s, `SELECT month, usage_month, requests, cost, list_cost FROM statement_lines ORDER BY month`))
		require.Equal(t, []string{"2026-07-15|top-up|10|10", "2026-07-15|usage|-3.75|6.25", "2026-08-04|void|1.25|7.5", "2026-08-04|withdrawal|-0.5|7"},
			query(t, s, `SELECT day, kind, amount, balance FROM funds_ledger ORDER BY revision`))
	})
}

func TestTheViewsHoldNoPersonalData(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		everyone := people.Everyone(t, s)
		prepaid(t, s)
		for _, view := range views {
			rows := strings.Join(query(t, s, `SELECT * FROM `+view), "\n")
			require.Contains(t, rows, "acct_", view)
			for _, p := range everyone {
				for _, text := range p.Personal {
					require.NotContains(t, rows, text, view)
				}
			}
		}
	})
}

func TestTheWorkedQueriesGiveTheRightAnswers(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		merchant, distributor := people.Merchant(t, s), people.Distributor(t, s)
		order := s.Get(t, "/v1/orders").List("items")[0]
		s.Admin(t, http.MethodPost, "/v1/orders/"+order.Text("id")+"/progress", server.JSON{"delivered": 5, "status": "Partial"}).Expect(t, http.StatusOK)
		s.Usage(t, server.JSON{"keyId": merchant.Key, "cost": "0.125"})
		s.Usage(t, server.JSON{"keyId": merchant.Key, "model": "unknown", "usage": server.JSON{"inputTokens": 5, "cacheReadTokens": 3}})
		customer := prepaid(t, s)
		answers := map[string][]string{
			"Cost by model in a month":                                   {"claude-sonnet-4-5|3|0.625|0", "resold|2|2.5|0", "unknown|1|NULL|1"},
			"Margin by account in a month":                               {customer + "|3.75|0.75"},
			"Corrections to earlier months":                              {"2026-08|2026-07|-1|-1.25"},
			"Funds that each customer has left":                          {customer + "|7"},
			"Requests admitted each day":                                 {"2026-07-15|5|3"},
			"Share of input served from cache":                           {"unknown|37.5"},
			"Where each account's credit went":                           {merchant.Account + "|12|7|2|7", distributor.Account + "|3|0|0|3"},
			"What each order cost after refunds":                         {"Partial|7|5|5"},
			"Distributors that use less than half of what they allocate": {distributor.Account + "|40|1"},
		}
		require.Len(t, docs.Blocks(t, page, "## Worked queries", "sql"), len(answers))
		for heading, want := range answers {
			require.Equal(t, want, query(t, s, docs.Block(t, page, "### "+heading, "sql")), heading)
		}
	})
}
