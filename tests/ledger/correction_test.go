package ledger_test

import (
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

const day = 24 * time.Hour

// correct does what `keyledger clock --correct` does, by the test's clock.
func correct(t *testing.T, s *server.Server, account string) {
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	defer stores.Close()
	corrected, err := catalog.New(stores.Log, s.Clock.Now).CorrectClock(t.Context(), "command-line", "account-"+account)
	require.NoError(t, err)
	require.True(t, corrected)
}

func keyledger(t *testing.T, s *server.Server, args ...string) server.Result {
	return server.Run(t, server.Command(t, append(args, server.Flags(s.Storage)...)...))
}

func TestACorrectedAccountHasItsLimitsBack(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, JSON{"costLimit": "5", "costPeriod": "day", "monthlyQuota": 100})
		use, path := JSON{"key": key["key"]}, "/v1/keys/"+key.Text("id")
		has := func(quota int, cost string) {
			t.Helper()
			s.Verify(t, use).Object("remaining").Has(t, JSON{"quota": quota, "cost": cost})
		}
		has(99, "5")
		s.Usage(t, JSON{"keyId": key["id"], "cost": "3"})
		// Enough wrong days and months to push the right ones out of the account's state.
		for month := range 5 {
			ahead(s, year+time.Duration(month*31)*day, func() {
				s.Usage(t, JSON{"keyId": key["id"], "cost": "1"})
				s.Verify(t, use.With(JSON{"hold": JSON{"amount": "0.5", "ttlSeconds": 30}})).Has(t, JSON{"code": "VALID"})
			})
		}
		correct(t, s, key.Text("accountId"))

		has(98, "1.5")
		s.Get(t, path).Has(t, JSON{"usedQuota": 2, "cost": "3", "heldCost": "0.5"})
		s.Clock.Advance(30 * time.Second)
		s.Get(t, path).Has(t, JSON{"heldCost": "0"})
		s.Usage(t, JSON{"keyId": key["id"], "cost": "2"})
		s.Verify(t, use).Has(t, JSON{"code": "COST_LIMIT_EXCEEDED"})
		s.Clock.Advance(day)
		has(97, "5")

		s = s.Restart(t)
		s.Clock.Advance(year - day)
		has(98, "4")
		s.Get(t, path).Has(t, JSON{"usedQuota": 2, "cost": "1"})
		views.MatchReplay(t, s)
	})
}

func TestACorrectedAccountHasItsDeadlinesBack(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	account := s.Account(t, JSON{"kind": "distributor"})
	issue := func(terms JSON) JSON {
		return s.Distributor(t, account, "POST", "sub-keys", terms.With(JSON{"name": "Customer"}))
	}
	proof := func(key JSON) JSON { return JSON{"signed": s.Proof(key.Text("access_key"), key.Text("secret_key"))} }
	code := func(key JSON) string { return s.Verify(t, proof(key)).Text("code") }
	rotate := func(key JSON, grace int) {
		path := "/v1/keys/" + s.Verify(t, proof(key)).Text("keyId")
		s.Admin(t, http.MethodPost, path+"/rotate", JSON{"graceSeconds": grace}).Expect(t, http.StatusOK)
	}
	plain, rated, rotated := issue(JSON{}), issue(JSON{"rate_limit": 1}), issue(JSON{})
	used := proof(plain)
	s.Verify(t, used).Has(t, JSON{"code": "VALID"})
	var shortLived JSON
	ahead(s, year, func() {
		shortLived = issue(JSON{"expires_in": 100})
		require.Equal(t, "VALID", code(rated))
		rotate(rotated, 3600)
	})
	correct(t, s, account.Text("id"))

	s.Verify(t, used).Has(t, JSON{"code": "REPLAYED"})
	s.Clock.Advance(time.Second)
	assert.Equal(t, []string{"VALID", "RATE_LIMITED", "BAD_SIGNATURE", "VALID"}, []string{code(plain), code(rated), code(rotated), code(shortLived)})
	rotate(plain, 1)
	s.Clock.Advance(99 * time.Second)
	assert.Equal(t, []string{"BAD_SIGNATURE", "VALID", "EXPIRED"}, []string{code(plain), code(rated), code(shortLived)})
	assert.NotContains(t, metrics(t, s), "keyledger_account_ahead_seconds{")
	views.MatchReplay(t, s)
}

func TestTheCommandLineNamesWhatIsAheadAndCorrectsIt(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	s.Clock.Set(time.Now().Add(year))
	s.Verify(t, JSON{"key": key["key"]})
	s.Admin(t, http.MethodPut, "/v1/endpoints/chat", nil).Expect(t, http.StatusOK)

	for _, command := range [][]string{{"audit", "verify"}, {"clock"}} {
		result := keyledger(t, s, command...)
		assert.Equal(t, 1, result.Code, command)
		assert.Contains(t, result.Stdout, "account-"+key.Text("accountId"), command)
		assert.Contains(t, result.Stdout, history.EndpointsStream, command)
	}
	assert.NotContains(t, keyledger(t, s, "clock", "--correct", key.Text("accountId")).Succeeds(t), history.EndpointsStream)
	assert.Contains(t, keyledger(t, s, "clock", "--correct").Succeeds(t), "Streams ahead of it: 1")
	keyledger(t, s, "audit", "verify").Succeeds(t)
	s.Clock.Set(time.Now())
	s.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
}

func TestANodeWhoseClockPostgresContradictsWritesNothing(t *testing.T) {
	var wrongBy atomic.Int64
	s := server.Start(t, server.Postgres(t), func(c *node.Config) {
		c.WatchClock, c.Clock = true, func() time.Time { return time.Now().Add(time.Duration(wrongBy.Load())) }
	})
	key := s.Key(t, nil, nil)
	statuses := func() []int {
		ready := s.Do(t, server.Request{Method: http.MethodGet, Path: "/readyz"})
		return []int{ready.Status, s.Admin(t, http.MethodPost, "/v1/verify", JSON{"key": key["key"]}).Status}
	}
	for _, by := range []time.Duration{year, -time.Hour} {
		wrongBy.Store(int64(by))
		assert.Equal(t, []int{503, 503}, statuses())
		wrongBy.Store(0)
		assert.Equal(t, []int{200, 200}, statuses())
	}
	assert.Contains(t, s.Logs(), "clock is wrong")
	assert.Len(t, s.Events(t, "type=RequestAdmitted"), 2)

	// A node that is not watched puts the account ahead, and this one, whose clock has come back, corrects it.
	unwatched := s.Another(t, func(c *node.Config) { c.WatchClock, c.Clock = false, func() time.Time { return time.Now().Add(year) } })
	unwatched.Verify(t, JSON{"key": key["key"]}).Has(t, JSON{"code": "VALID"})
	assert.Equal(t, []int{200, 200}, statuses())
	assert.Len(t, s.Events(t, "type=AccountClockCorrected"), 1)
}
