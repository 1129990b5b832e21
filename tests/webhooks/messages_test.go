package webhooks_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestEveryTypeOfMessageComesOnceAndInOrder(t *testing.T) {
	long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		disable(t, s.Client, 1)
		r, other := listen(t, s.Client, http.StatusOK), s.Another(t)
		account := s.Account(t, JSON{"name": "Private Person", "monthlyQuota": 10, "alertAt": []int{50}}).Has(t, JSON{"alertAt": []int{50}})
		key := s.Key(t, account, JSON{"costLimit": "2"}).Has(t, JSON{"alertAt": []int{80, 100}})
		testrig.Parallel(20, func(i int) JSON { return []*server.Server{s, other}[i%2].Verify(t, JSON{"key": key["key"]}) })
		s.Usage(t, JSON{"keyId": key["id"], "cost": "1.7"})
		s.Usage(t, JSON{"keyId": key["id"], "model": "<!channel>"})
		for _, action := range []string{"disable", "enable", "rotate"} {
			s.Admin(t, "POST", "/v1/keys/"+key.Text("id")+"/"+action, nil).Expect(t, http.StatusOK)
		}
		s.Admin(t, "DELETE", "/v1/keys/"+key.Text("id"), nil)
		applicant := s.Approval(t, "request", JSON{"name": "Private Person", "email": "private@example.com"})
		s.Approval(t, "enable", JSON{"apiKey": applicant["apiKey"]})
		merchant := server.Unique()
		s.Merchant(t, merchant, "Private Person", "10")
		order := s.Order(t, merchant, "8")
		s.Admin(t, "POST", "/v1/orders/"+order+"/progress", JSON{"delivered": 3, "status": "Partial"}).Expect(t, http.StatusOK)

		ofKey := JSON{"accountId": account["id"], "keyId": key["id"]}
		want := []struct {
			kind string
			data JSON
		}{
			{"limit.threshold", ofKey.With(JSON{"keyId": nil, "meter": "quota", "percent": 50, "used": 5, "limit": 10, "period": "2026-07"})},
			{"limit.threshold", ofKey.With(JSON{"meter": "cost", "percent": 80, "used": "1.7", "limit": "2", "period": "total"})},
			{"usage.unpriced", JSON{"accountId": account["id"], "model": "<!channel>"}},
			{"key.disabled", ofKey}, {"key.enabled", ofKey}, {"key.rotated", ofKey}, {"key.deleted", ofKey},
			{"application.received", nil}, {"key.enabled", nil},
			{"order.placed", JSON{"orderId": order, "quantity": 8, "delivered": 0, "status": "Pending"}},
			{"limit.threshold", JSON{"meter": "credit", "percent": 80, "used": 8, "limit": 10, "period": nil}},
			{"order.closed", JSON{"orderId": order, "quantity": 8, "delivered": 3, "status": "Partial"}},
		}
		got := r.await(len(want))
		require.Len(t, got, len(want))
		for i, message := range got {
			message.Has(t, JSON{"type": want[i].kind, "timestamp": s.Clock.Now()}).Object("data").Has(t, JSON{}.With(want[i].data))
			require.Regexp(t, `^[^<>@]+\.$`, message.Text("text"))
			require.NotRegexp(t, `(?i)private|example`, fmt.Sprint(message))
		}
	})
}

func TestUnpricedUsageIsToldOnceADayWithTheSameIdsOnAReplay(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r, began := listen(t, s.Client, http.StatusOK, "usage.unpriced", "key.disabled"), s.Clock.Now()
	keys := []JSON{s.Key(t, nil, nil), s.Key(t, nil, nil)}
	use := func() {
		for _, model := range []string{"new", "newer", "new", "gpt-4o"} {
			s.Usage(t, JSON{"keyId": keys[0]["id"], "model": model})
		}
		s.Usage(t, JSON{"keyId": keys[1]["id"], "model": "new"})
	}
	use()
	r.await(3)
	s = s.Restart(t)
	use()
	s.Clock.Advance(24 * time.Hour)
	use()
	disable(t, s.Client, 1)
	first := r.await(7)
	first[6].Has(t, JSON{"type": "key.disabled"})
	require.NotEqual(t, first[0]["id"], first[3]["id"])
	r.shows(s.Client, "waiting", "0")

	s.Admin(t, "POST", r.path+"/replay", JSON{"since": began}).Expect(t, http.StatusOK)
	require.Equal(t, first, r.await(14)[7:])
}

func TestAReplayFromLaterInTheDayDoesNotTellUnpricedUsageAgain(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r, key := listen(t, s.Client, http.StatusOK), s.Key(t, nil, nil)
	use := func(models ...string) {
		for _, model := range models {
			s.Usage(t, JSON{"keyId": key["id"], "model": model})
		}
	}
	use("before the note")
	r.await(1)
	r.shows(s.Client, "waiting", "0")
	s.Clock.Advance(time.Hour)
	awaitNotes(t, s, 1)
	s.Clock.Advance(time.Hour)
	use("after the note")
	r.await(2)
	r.shows(s.Client, "waiting", "0")
	s.Clock.Advance(time.Minute)

	s.Admin(t, "POST", r.path+"/replay", JSON{"since": s.Clock.Now()}).Expect(t, http.StatusOK)
	use("before the note", "after the note", "new")
	r.await(3)[2].Object("data").Has(t, JSON{"model": "new"})
}

func TestTypesApplyFromWhenTheyAreSet(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Write })
	r := listen(t, s.Client, http.StatusOK, "key.deleted")
	var keys []string
	for _, kind := range []string{"key.disabled", "key.rotated", "key.disabled"} {
		keys = append(keys, disable(t, s.Client, 1)...)
		s.Admin(t, "PUT", r.path, JSON{"types": []string{kind}}).Expect(t, http.StatusOK)
	}
	keys = append(keys, disable(t, s.Client, 1)...)
	s.Another(t, func(c *node.Config) { c.Role = node.Project })
	r.gets(keys[1], keys[3])
}

func TestABatchOfUsageThatCrossesEverywhereIsRecordedWhole(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	r, owner := listen(t, s.Client, http.StatusServiceUnavailable), s.Account(t, nil)
	const keys = 250
	records := testrig.Parallel(keys, func(int) JSON {
		key := s.Key(t, owner, JSON{"costLimit": "1", "alertAt": []int{10, 20, 30, 40, 50, 60, 70, 80, 90, 100}})
		return JSON{"id": server.Unique(), "keyId": key["id"], "cost": "1"}
	})
	for _, status := range []string{"recorded", "duplicate"} {
		results := s.Admin(t, "POST", "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK).List("results")
		for _, result := range results {
			result.Has(t, JSON{"status": status, "cost": "1"})
		}
	}
	r.shows(s.Client, "waiting", fmt.Sprint(keys*account.MaxAlerts))
}
