// Package statements_test closes months on the controlled clock, and checks the statements as a customer would.
package statements_test

import (
	"encoding/csv"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/audit"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

var august = time.Date(2026, 8, 1, 0, 0, 0, 0, time.UTC)

// customer has $10 and 9 credits, and pays one and a half times the list.
type customer struct {
	*server.Server
	t       *testing.T
	id      string
	account JSON
	key     JSON
}

func newCustomer(t *testing.T, s *server.Server) *customer {
	account := s.Account(t, JSON{"name": "Zoë 店", "externalId": "c-1", "funds": "10", "credit": 9, "priceMultiplier": "1.5"})
	return &customer{s, t, account.Text("id"), account, s.Key(t, account, JSON{"name": "app"})}
}

func (c *customer) send(method, path string, body JSON) {
	c.t.Helper()
	c.Admin(c.t, method, path, body).Expect(c.t, http.StatusOK)
}

func (c *customer) admit(credits int) {
	c.t.Helper()
	c.Verify(c.t, JSON{"key": c.key["key"], "credits": credits}).Has(c.t, JSON{"code": "VALID"})
}

// use records a call that costs a dollar at list prices, unless told otherwise.
func (c *customer) use(fields JSON) {
	c.t.Helper()
	dollar := JSON{"keyId": c.key["id"], "model": "claude-haiku-4-5", "usage": JSON{"inputTokens": 100000, "outputTokens": 180000}}
	c.Usage(c.t, dollar.With(fields)).Has(c.t, JSON{"status": "recorded"})
}

func (c *customer) void(id string) {
	c.send("POST", "/v1/usage/void", JSON{"accountId": c.id, "ids": []string{id}})
}

func (c *customer) path(month string) string { return "/v1/accounts/" + c.id + "/statements/" + month }

func (c *customer) statement(month string) JSON { return c.Get(c.t, c.path(month)) }

func (c *customer) run(args ...string) server.Result {
	return server.Run(c.t, server.Command(c.t, append(args, server.Flags(c.Storage)...)...))
}

func (c *customer) export() string { return c.run("audit", "export", "--account", c.id).Succeeds(c.t) }

func replay(t *testing.T, export string, statement JSON) *audit.Report {
	t.Helper()
	text, err := json.Marshal(statement)
	require.NoError(t, err)
	claimed, err := audit.ReadStatement(strings.NewReader(string(text)))
	require.NoError(t, err)
	report, err := audit.VerifyStatement(t.Context(), strings.NewReader(export), nil, claimed)
	require.NoError(t, err)
	return report
}

// proves requires that the account's history, as it is now, bears out each statement.
func (c *customer) proves(statements ...JSON) {
	c.t.Helper()
	export := c.export()
	for _, statement := range statements {
		require.NoError(c.t, replay(c.t, export, statement).Err(), statement["month"])
	}
}

func sheet(t *testing.T, s *server.Server, path string) [][]string {
	t.Helper()
	reply := s.Admin(t, http.MethodGet, path+"?format=csv", nil)
	text, marked := strings.CutPrefix(reply.Text, "\ufeff")
	require.True(t, marked, reply.Text)
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	require.NoError(t, err)
	return rows
}

func funds(opening, added, charged, closing string) JSON {
	return JSON{"opening": opening, "added": added, "charged": charged, "closing": closing}
}

func credit(opening, granted, spent, refunded, closing int) JSON {
	return JSON{"opening": opening, "granted": granted, "spent": spent, "refunded": refunded, "closing": closing}
}
