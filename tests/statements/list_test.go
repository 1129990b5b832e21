package statements_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func everyItem(t *testing.T, s *server.Server, path string) (items []JSON) {
	for after := ""; ; {
		page := s.Get(t, path+"limit=1&after="+after)
		if items, after = append(items, page.List("items")...), page.Text("next"); after == "" {
			return items
		}
	}
}

func TestTheListHasEachAccountWithActivityOrABalance(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		overdrawn := newCustomer(t, s)
		overdrawn.use(JSON{"cost": "10.5"})
		for range 7 {
			s.Account(t, nil)
		}
		postpaid, saver := s.Key(t, nil, nil), s.Account(t, JSON{"credit": 4})
		s.Usage(t, JSON{"keyId": postpaid["id"], "model": "house"})
		s.Clock.Set(august)

		july := everyItem(t, s, "/v1/statements/2026-07?")
		require.Len(t, july, 3)
		july[0].Has(t, JSON{"accountId": overdrawn.id, "name": "Zoë 店", "externalId": "c-1", "cost": "10.5", "closingCredit": 9, "closingFunds": "-0.5"})
		july[1].Has(t, JSON{"accountId": postpaid["accountId"], "cost": "0", "unpricedRequests": 1, "closingFunds": nil})
		rows := sheet(t, s, "/v1/statements/2026-08")
		require.Equal(t, [][]string{
			strings.Split("accountId,name,externalId,admittedRequests,cost,listCost,closingCredit,closingFunds,unpricedRequests,month,final", ","),
			{overdrawn.id, "Zoë 店", "c-1", "0", "0", "0", "9", "-0.5", "0", "2026-08", "false"},
			{saver.Text("id"), saver.Text("name"), "", "0", "0", "0", "4", "", "0", "2026-08", "false"},
		}, rows)
		require.Empty(t, everyItem(t, s, "/v1/statements/2026-06?"))

		for path, status := range map[string]int{
			"/v1/statements/2026-7": 400, "/v1/statements/2026-13": 400, "/v1/statements/2026-07-01": 400, "/v1/statements/2026-07?after=x": 400,
			"/v1/statements/2026-07?format=csv&limit=1": 400, overdrawn.path("2026-07?format=xml"): 400, overdrawn.path("july"): 400,
			"/v1/accounts/acct_000000000000000/statements/2026-07?format=csv": 404, "/v1/accounts/%00/usage": 404,
		} {
			s.Admin(t, http.MethodGet, path, nil).Expect(t, status)
		}
	})
}

func TestANameStaysTextInASpreadsheet(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for name, cell := range map[string]string{
		"=cmd()": "'=cmd()", "-1": "'-1", "007": "'007", "1e5": "'1e5", "1-2": "'1-2", "12345678901234567": "'12345678901234567",
		"4711": "4711", "3M": "3M", `Müller, "A"`: `Müller, "A"`,
	} {
		account := s.Account(t, JSON{"name": name, "externalId": name})
		s.Usage(t, JSON{"keyId": s.Key(t, account, JSON{"name": name})["id"], "model": name})
		all, line := sheet(t, s, "/v1/statements/2026-07"), sheet(t, s, "/v1/accounts/"+account.Text("id")+"/statements/2026-07")[1]
		require.Equal(t, []string{cell, cell, cell, cell, cell}, append(all[len(all)-1][1:3], line[1], line[2], line[13]))
	}
}

func TestAnAccountsUsageHasEveryKeyAndTheListCost(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		c := newCustomer(t, s)
		sibling := s.Key(t, c.account, nil)
		c.use(JSON{"at": "2026-07-01T00:00:00Z", "model": "a house model"})
		c.use(nil)
		c.use(JSON{"keyId": sibling["id"]})
		newCustomer(t, s).use(nil)

		path := "/v1/accounts/" + c.id + "/usage?"
		rows := everyItem(t, s, path)
		require.Len(t, rows, 3)
		rows[0].Has(t, JSON{"keyId": c.key["id"], "day": "2026-07-01", "cost": nil, "listCost": nil})
		require.ElementsMatch(t, []any{c.key["id"], sibling["id"]}, []any{rows[1]["keyId"], rows[2]["keyId"]})
		require.Equal(t, rows[1:], everyItem(t, s, path+"from=2026-07-02&"))
		require.Equal(t, "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests,keyId,listCost\r\n"+
			"2026-07-01,a house model,1,100000,180000,0,0,,1,"+c.key.Text("id")+",\r\n", s.Admin(t, "GET", path+"to=2026-07-01&format=csv", nil).Text)
		s.Get(t, "/v1/keys/"+sibling.Text("id")+"/usage").List("items")[0].Has(t, JSON{"cost": "1.5", "listCost": "1"})
	})
}

func TestAnAccountsCSVCanBeImportedAgain(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	c := newCustomer(t, s)
	c.use(nil)
	c.use(JSON{"keyId": s.Key(t, c.account, nil)["id"], "cost": "0.25"})
	file := filepath.Join(t.TempDir(), "usage.csv")
	require.NoError(t, os.WriteFile(file, []byte(s.Admin(t, "GET", "/v1/accounts/"+c.id+"/usage?format=csv", nil).Text), 0o600))
	server.Run(t, server.Command(t, "usage", "import", file, "--url", s.URL, "--token", server.Admin)).Succeeds(t)
	c.statement("2026-07").Has(t, JSON{"cost": "3.5"})
}
