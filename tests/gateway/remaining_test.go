package gateway_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

var leftHeaders = []string{
	"RateLimit-Limit", "RateLimit-Remaining", "RateLimit-Reset", "Keyledger-Remaining-Quota", "Keyledger-Remaining-Credit", "Keyledger-Remaining-Cost",
}

// left returns those headers' values in order, with a dash for each that is absent.
func left(reply server.Reply) string {
	var values []string
	for _, name := range leftHeaders {
		if sent := reply.Header.Values(name); sent == nil {
			values = append(values, "-")
		} else {
			values = append(values, strings.Join(sent, ","))
		}
	}
	return strings.Join(values, " ")
}

func TestAGatewayTellsTheCallerWhatIsLeft(t *testing.T) {
	eachGateway(t, func(t *testing.T, s *server.Server, _ *upstream, start func(string) *gateway) {
		g := start(server.Gateway)
		anHourBeforeAMonthEnds := func() { s.Clock.Set(time.Date(s.Clock.Now().Year()+1, time.January, 31, 23, 0, 0, 0, time.UTC)) }
		says := func(t *testing.T, reply server.Reply, status int, want string) {
			t.Helper()
			require.Equal(t, status, reply.Status, reply.Text)
			require.Equal(t, want, left(reply))
		}

		t.Run("of the rate or the quota, whichever is nearer", func(t *testing.T) {
			anHourBeforeAMonthEnds()
			key := bearer(s.Key(t, s.Account(t, JSON{"monthlyQuota": 4}), JSON{"ratePerMinute": 2}))
			says(t, g.get(t, "/other", key), http.StatusForbidden, "2 2 0 4 - -")
			says(t, g.get(t, "/quotes", key), http.StatusOK, "2 1 60 3 - -")
			s.Clock.Advance(20 * time.Second)
			says(t, g.get(t, "/quotes", key), http.StatusOK, "2 0 40 2 - -")
			s.Clock.Advance(39500 * time.Millisecond)
			says(t, g.get(t, "/quotes", key), http.StatusTooManyRequests, "2 0 1 2 - -")
			s.Clock.Advance(500 * time.Millisecond)
			says(t, g.get(t, "/quotes", key), http.StatusOK, "2 0 20 1 - -")
			s.Clock.Advance(time.Minute)
			says(t, g.get(t, "/quotes", key), http.StatusOK, "4 0 3480 0 - -")
			spent := g.get(t, "/quotes", key)
			says(t, spent, http.StatusTooManyRequests, "4 0 3480 0 - -")
			require.Equal(t, "3480", spent.Header.Get("Retry-After"))
		})

		t.Run("of the account's quota, when that is nearer", func(t *testing.T) {
			anHourBeforeAMonthEnds()
			key := bearer(s.Key(t, s.Account(t, JSON{"monthlyQuota": 3}), JSON{"monthlyQuota": 1000}))
			says(t, g.get(t, "/quotes", key), http.StatusOK, "3 2 3600 2 - -")
		})

		t.Run("of credit and money, whatever the upstream answers", func(t *testing.T) {
			key := bearer(s.Key(t, s.Account(t, JSON{"credit": 3, "funds": "0.25"}), nil))
			admitted := g.get(t, "/quotes/deep", key, "Answer-With: 403")
			says(t, admitted, http.StatusForbidden, "- - - - 1 0.25")
			require.NotContains(t, admitted.Text, "Remaining")
			says(t, g.get(t, "/quotes/deep", key), http.StatusPaymentRequired, "- - - - 1 0.25")
		})

		t.Run("in place of the upstream's own limit", func(t *testing.T) {
			says(t, g.get(t, "/quotes", bearer(s.Key(t, nil, JSON{"ratePerMinute": 5})), "Answer-With: own-limit"), http.StatusOK, "5 4 60 - - -")
		})

		t.Run("but not of a distributor's balances, nor for a repeated signature", func(t *testing.T) {
			anHourBeforeAMonthEnds()
			sub := s.Key(t, s.Account(t, JSON{"kind": "distributor", "monthlyQuota": 900, "credit": 7, "funds": "8"}), JSON{"monthlyQuota": 5})
			uri := "/quotes?" + s.Signed(sub.Text("accessKey"), sub.Text("secretKey"))
			says(t, g.get(t, uri), http.StatusOK, "5 4 3600 4 - -")
			says(t, g.get(t, uri), http.StatusUnauthorized, "- - - - - -")
		})

		t.Run("and nothing where there is no limit or no key", func(t *testing.T) {
			says(t, g.get(t, "/quotes", bearer(s.Key(t, nil, nil)), "Keyledger-Remaining-Cost: 9", "RateLimit-Limit: 9"), http.StatusOK, "- - - - - -")
			says(t, g.get(t, "/quotes", "X-Api-Key: unknown"), http.StatusUnauthorized, "- - - - - -")
		})
	})
}
