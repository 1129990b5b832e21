package selling_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

var ownRoutes = []string{"/v1/self", "/v1/self/usage", "/v1/self/usage?format=csv"}

func answers(t *testing.T, s *server.Server, key string, status int) {
	t.Helper()
	for _, path := range ownRoutes {
		require.Equal(t, status, askWith(t, s, key, path).Status, path)
	}
}

func TestACustomersOwnView(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		t.Run("has its own figures, no others, and counts as no request", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"name": "hidden-name", "funds": "5", "priceMultiplier": "1.37", "externalId": "hidden-id", "email": "hidden@example.com"},
				JSON{"name": "mine", "metadata": "hidden note", "monthlyQuota": 9})
			sibling, before := s.Key(t, c.account, JSON{"name": "hidden-sibling"}), s.Clock.Now().AddDate(0, 0, -3)
			c.use(JSON{"listCost": "0.77", "at": before})
			c.use(JSON{"model": "=unpriced"})
			c.use(JSON{"keyId": sibling["id"], "model": "hidden-model", "cost": "1"})
			history := c.events("")
			c.self().Has(t, JSON{"keyId": c.key["id"], "name": "mine", "status": "active", "refusal": nil, "cost": "1.0549", "funds": "2.9451", "prepaid": true, "usedQuota": 0, "monthlyQuota": 9})
			for _, path := range ownRoutes {
				reply := c.ask(path)
				require.NotRegexp(t, `(?i)hidden|list|multiplier|0\.77|1\.37|`+sibling.Text("id"), reply.Text)
				require.Equal(t, "no-store", reply.Header.Get("Cache-Control"))
			}
			today, then := c.self().Text("today"), before.UTC().Format(time.DateOnly)
			require.Equal(t, "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests\r\n"+
				then+",claude-haiku-4-5,1,100000,180000,0,0,1.0549,0\r\n"+today+",'=unpriced,1,100000,180000,0,0,,1\r\n", c.ask(ownRoutes[2]).Text)
			first := c.ask("/v1/self/usage?limit=1").Expect(t, http.StatusOK)
			first.List("items")[0].Has(t, JSON{"day": then, "cost": "1.0549"})
			rest := c.ask("/v1/self/usage?after="+first.Text("next")).Expect(t, http.StatusOK)
			rest.List("items")[0].Has(t, JSON{"day": today, "cost": nil})
			require.Equal(t, rest, c.ask("/v1/self/usage?from="+today+"&to="+today).Expect(t, http.StatusOK))
			for query, field := range map[string]string{"from=soon": "from", "from=" + today + "&to=" + then: "to", "format=csv&limit=1": "format", "keyId=x": "keyId"} {
				refused(t, c.ask("/v1/self/usage?"+query), http.StatusBadRequest, field)
			}
			require.Equal(t, history, c.events(""))
		})

		t.Run("says what verify says", func(t *testing.T) {
			for code, terms := range map[string][2]JSON{
				"VALID":               {{"monthlyQuota": 5, "credit": 9, "costLimit": "4", "costPeriod": "day"}, {"monthlyQuota": 9, "costLimit": "9"}},
				"QUOTA_EXCEEDED":      {{"credit": 9}, {"monthlyQuota": 1}},
				"INSUFFICIENT_CREDIT": {{"credit": 1, "funds": "7"}, {"costLimit": "30", "costPeriod": "month"}},
				"INSUFFICIENT_FUNDS":  {{"credit": 9, "funds": "2.5"}, nil},
				"COST_LIMIT_EXCEEDED": {{"credit": 9, "funds": "9"}, {"costLimit": "2.5"}},
			} {
				c := newCustomer(t, s, terms[0], terms[1])
				c.verify(JSON{"credits": 1, "hold": JSON{"amount": "0.5"}}).Has(t, JSON{"valid": true})
				c.use(nil)
				c.use(JSON{"at": s.Clock.Now().AddDate(0, 0, -40)})
				self, verdict := c.self(), c.verify(JSON{"credits": 1}).Has(t, JSON{"code": code})
				if code == "VALID" {
					self.Has(t, JSON{"refusal": nil})
					self = c.self()
				} else {
					self.Object("refusal").Has(t, JSON{"code": code, "limitedBy": verdict["limitedBy"], "retryAfter": verdict["retryAfter"]})
				}
				require.Equal(t, verdict["remaining"], self["remaining"], code)
			}
		})

		t.Run("is open to a key that is disabled or has expired", func(t *testing.T) {
			c := newCustomer(t, s, nil, JSON{"expiresAt": s.Clock.Now().Add(time.Second)})
			stopped := func(code, by string) {
				answers(t, s, c.key.Text("key"), http.StatusOK)
				c.self().Object("refusal").Has(t, JSON{"code": code, "limitedBy": by})
			}
			s.Clock.Advance(time.Second)
			stopped("EXPIRED", "key")
			s.Admin(t, http.MethodPost, c.path+"/disable", nil)
			stopped("DISABLED", "account")
			c.onKey("disable", nil)
			stopped("DISABLED", "key")
		})

		t.Run("is shut to a key that is rotated out, deleted or erased", func(t *testing.T) {
			c := newCustomer(t, s, nil, nil)
			first, second := c.key.Text("key"), c.onKey("rotate", JSON{"graceSeconds": 30}).Text("key")
			s.Clock.Advance(30*time.Second - time.Microsecond)
			answers(t, s, first, http.StatusOK)
			s.Clock.Advance(time.Microsecond)
			answers(t, s, first, http.StatusUnauthorized)
			third := c.onKey("rotate", nil).Text("key")
			answers(t, s, second, http.StatusUnauthorized)
			answers(t, s, "Bearer  "+third, http.StatusOK)
			s.Admin(t, http.MethodDelete, "/v1/keys/"+c.key.Text("id"), nil).Expect(t, http.StatusNoContent)
			erased := s.Key(t, c.account, nil).Text("key")
			answers(t, s, third, http.StatusUnauthorized)
			s.Admin(t, http.MethodPost, c.path+"/erase", nil).Expect(t, http.StatusOK)
			for _, key := range []string{erased, "", "kl_unknown", server.Admin, s.Account(t, JSON{"kind": "distributor"}).Text("accessKey")} {
				answers(t, s, key, http.StatusUnauthorized)
			}
		})

		views.MatchReplay(t, s)
	})
}

func TestTodayIsTheLedgers(t *testing.T) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Timezone = "Asia/Tokyo" })
	s.Clock.Set(time.Date(s.Clock.Now().Year()+1, time.January, 1, 20, 0, 0, 0, time.UTC))
	newCustomer(t, s, nil, nil).self().Has(t, JSON{"today": fmt.Sprint(s.Clock.Now().Year(), "-01-02"), "timezone": "Asia/Tokyo"})
}

func TestAKeyThatAsksTooOftenStopsOnlyItself(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	c := newCustomer(t, s, nil, nil)
	statuses := map[int]int{}
	for _, reply := range testrig.Parallel(110, func(i int) server.Reply { return c.ask(ownRoutes[i%3]) }) {
		statuses[reply.Status]++
	}
	require.Equal(t, map[int]int{http.StatusOK: 100, http.StatusTooManyRequests: 10}, statuses)
	require.Equal(t, "1", c.ask("/v1/self").Header.Get("Retry-After"))
	c.verify(nil).Has(t, JSON{"valid": true})
	answers(t, s, s.Key(t, c.account, nil).Text("key"), http.StatusOK)
	s.Clock.Advance(time.Second)
	answers(t, s, c.key.Text("key"), http.StatusOK)
}

// withRows returns a customer whose key has a thousand rows of usage, which count as ten reads.
func withRows(t *testing.T, s *server.Server) customer {
	c := newCustomer(t, s, nil, nil)
	records := make([]JSON, 1000)
	for i := range records {
		records[i] = JSON{"id": fmt.Sprint(i), "keyId": c.key["id"], "model": fmt.Sprint("model-", i), "cost": "1"}
	}
	s.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK)
	return c
}

func TestACustomersCSVHasEveryRow(t *testing.T) {
	c := withRows(t, server.Start(t, server.SQLite(t)))
	c.use(nil)
	require.Equal(t, 1+1001, strings.Count(c.ask(ownRoutes[2]).Text, "\r\n"))
}

func TestRowsCountEvenWhenTheShareIsSpent(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	c := withRows(t, s)
	c.use(nil)
	for range 99 {
		require.Equal(t, http.StatusOK, c.ask("/v1/self").Status)
	}
	require.Equal(t, 1+1001, strings.Count(c.ask(ownRoutes[2]).Text, "\r\n"), "a file that has begun is finished")
	s.Clock.Advance(time.Second)
	require.Equal(t, http.StatusTooManyRequests, c.ask(ownRoutes[2]).Status)
	s.Clock.Advance(100 * time.Millisecond)
	require.Equal(t, http.StatusOK, c.ask(ownRoutes[2]).Status)
}

func TestABurstOfDownloadsReadsNoMoreThanItsShareOfRows(t *testing.T) {
	c := withRows(t, server.Start(t, server.SQLite(t)))
	statuses := map[int]int{}
	for _, reply := range testrig.Parallel(100, func(int) server.Reply { return c.ask(ownRoutes[2]) }) {
		statuses[reply.Status]++
	}
	require.Positive(t, statuses[http.StatusOK])
	require.LessOrEqual(t, statuses[http.StatusOK], 10)
	require.Equal(t, 100, statuses[http.StatusOK]+statuses[http.StatusTooManyRequests])
}
