package audit_test

import (
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func texts(items []JSON, field string) (values []string) {
	for _, item := range items {
		values = append(values, item.Text(field))
	}
	return values
}

func TestAnAccountIsShownAsItStoodAtAnyTime(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		opened := s.Clock.Now()
		account := s.Account(t, JSON{"name": "First", "credit": 5, "costPeriod": "month"})
		path, key := "/v1/accounts/"+account.Text("id"), s.Key(t, account, nil)
		at := func(after time.Duration) string {
			return path + "?at=" + url.QueryEscape(opened.Add(after).In(time.FixedZone("", 9*3600)).Format(time.RFC3339Nano))
		}
		s.Clock.Advance(time.Hour)
		s.Verify(t, JSON{"key": key["key"], "credits": 2, "hold": JSON{"amount": "1", "ttlSeconds": 60}})
		s.Usage(t, JSON{"keyId": key["id"], "cost": "0.5"})
		s.Admin(t, http.MethodPatch, path, JSON{"name": "Second", "monthlyQuota": 9}).Expect(t, http.StatusOK)

		s.Admin(t, http.MethodGet, at(-time.Microsecond), nil).Expect(t, http.StatusNotFound)
		s.Get(t, at(time.Hour-time.Microsecond)).Has(t, JSON{"name": "First", "credit": 5, "usedQuota": 0, "monthlyQuota": nil, "keyCount": 1})
		require.Equal(t, s.Get(t, path), s.Get(t, at(time.Hour)).Has(t, JSON{"name": "Second", "credit": 3, "usedQuota": 1, "cost": "0.5", "heldCost": "1"}))
		s.Get(t, at(time.Hour+time.Minute)).Has(t, JSON{"heldCost": "0"})
		s.Get(t, at(31*24*time.Hour)).Has(t, JSON{"credit": 3, "usedQuota": 0, "cost": "0"})
		for _, bad := range []string{"", "yesterday", "2026-07-15"} {
			s.Admin(t, http.MethodGet, path+"?at="+bad, nil).Expect(t, http.StatusBadRequest)
		}

		s.Clock.Advance(time.Hour)
		s.Admin(t, http.MethodPost, path+"/erase", nil).Expect(t, http.StatusOK)
		s.Get(t, at(0)).Has(t, JSON{"name": "", "status": "active", "credit": 5})
	})
}

func TestEventsAreListedByAccountAndTypeInPages(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		id := populate(t, s).Text("id")
		all, own := s.Events(t, ""), s.Events(t, "account="+id)
		require.Equal(t, []string{
			"AccountOpened", "CreditGranted", "KeyIssued", "RequestAdmitted", "UsageRecorded", "UsageRecorded", "UsageRecorded", "RequestAdmitted", "RequestAdmitted",
		}, texts(own, "type"))
		own[1].Has(t, JSON{"stream": "account-" + id, "revision": 1, "actor": "admin", "at": "2026-07-15T12:00:00Z"}).Object("data").Has(t, JSON{"amount": 918273})
		require.Equal(t, []string{"OrderPlaced", "OrderClosed", "OrderPlaced"}, texts(s.Events(t, "type=OrderPlaced,OrderClosed"), "type"))
		require.Equal(t, own[4:7], s.Events(t, "type=UsageRecorded&account="+id))

		newest := slices.Clone(own)
		slices.Reverse(newest)
		for query, want := range map[string][]JSON{"": all, "account=" + id: own, "order=newest&account=" + id: newest} {
			var paged []JSON
			for after := ""; ; {
				page := s.Get(t, "/v1/events?limit=3&after="+after+"&"+query)
				if paged, after = append(paged, page.List("items")...), page.Text("next"); after == "" {
					break
				}
			}
			require.Equal(t, want, paged, query)
			require.Equal(t, want[2:], s.Get(t, "/v1/events?after="+want[1].Text("position")+"&"+query).List("items"), query)
		}
		for query, status := range map[string]int{
			"type=Nonsense": 400, "after=x": 400, "order=newest": 400, "acount=" + id: 400, "account=acct_000000000000000": 404, "account=x": 404,
		} {
			s.Admin(t, http.MethodGet, "/v1/events?"+query, nil).Expect(t, status)
		}
		s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/events", Token: server.Gateway}).Expect(t, http.StatusForbidden)
	})
}

func TestANamedTokenIsAnEventsActorUntilItIsRevokedOnEveryNode(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		other := s.Another(t)
		issue := func(name, role string) JSON {
			return s.Admin(t, http.MethodPost, "/v1/tokens", JSON{"name": name, "role": role}).Expect(t, http.StatusCreated)
		}
		open := func(token JSON) server.Reply {
			return other.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/accounts", Token: token.Text("token"), Body: JSON{"name": "Example"}})
		}
		billing, reader := issue("billing", "admin"), issue("year-end", "auditor")
		account := open(billing).Expect(t, http.StatusCreated)
		s.Events(t, "account="+account.Text("id"))[0].Has(t, JSON{"actor": "token:" + billing.Text("id") + ":billing"})
		open(reader).Expect(t, http.StatusForbidden)
		other.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/events", Token: reader.Text("token")}).Expect(t, http.StatusOK)

		s.Admin(t, http.MethodDelete, "/v1/tokens/"+billing.Text("id"), nil).Expect(t, http.StatusNoContent)
		open(billing).Expect(t, http.StatusUnauthorized)
		listed := other.Get(t, "/v1/tokens").List("items")
		require.Equal(t, []string{"year-end"}, texts(listed, "name"))
		require.NotContains(t, listed[0], "token")
		require.NotContains(t, run(t, s.Storage, "audit", "export").Succeeds(t), reader.Text("token"))
		run(t, s.Storage, "audit", "verify").Succeeds(t)
	})
}
