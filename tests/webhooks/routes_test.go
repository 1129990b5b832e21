package webhooks_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

func TestAWebhookIsMadeChangedAndDeleted(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, http.StatusOK, "order.placed")
	require.Regexp(t, `^whsec_[A-Za-z0-9+/]{43}=$`, r.secret)
	put := func(body JSON) JSON { return s.Admin(t, "PUT", r.path, body).Expect(t, http.StatusOK) }

	before := s.Events(t, "")
	require.NotContains(t, put(JSON{"url": r.url, "types": []string{"order.placed"}}), "secret")
	require.Equal(t, before, s.Events(t, ""), "saying the same again changes nothing")
	put(JSON{"enabled": false}).Has(t, JSON{"url": r.url, "types": []string{"order.placed"}, "enabled": false})
	put(JSON{"url": r.url}).Has(t, JSON{"types": []string{}, "enabled": false})
	s.Admin(t, "GET", r.path, nil).Expect(t, http.StatusOK).Has(t, JSON{"url": r.url})
	s.Get(t, "/v1/webhooks").List("items")[0].Has(t, JSON{"id": r.id, "url": nil, "waiting": 0, "givenUp": 0, "lastError": nil})
	require.NotRegexp(t, `private-path|whsec_|127\.0`, s.Admin(t, "GET", "/v1/events", nil).Text)

	s.Admin(t, "POST", r.path+"/test", nil).Expect(t, http.StatusOK).Has(t, JSON{"delivered": true, "status": 200, "error": nil})
	r.taken()[0].Has(t, JSON{"type": "webhook.test"})
	r.status.Store(http.StatusForbidden)
	s.Admin(t, "POST", r.path+"/test", nil).Expect(t, http.StatusOK).Has(t, JSON{"delivered": false, "status": 403, "error": "the receiver answered 403"})

	s.Admin(t, "DELETE", r.path, nil).Expect(t, http.StatusNoContent)
	for path, method := range map[string]string{"": "GET", "/test": "POST", "/rotate": "POST"} {
		s.Admin(t, method, r.path+path, nil).Expect(t, http.StatusNotFound).Has(t, JSON{"code": "WEBHOOK_NOT_FOUND"})
	}
	require.NotEqual(t, r.secret, put(JSON{"url": r.url}).Has(t, JSON{"enabled": true}).Text("secret"))
}

// No node here delivers, so a URL that was wrongly accepted would still not be called.
func TestBadInputNamesItsField(t *testing.T) {
	s := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Write })
	r := listen(t, s.Client, http.StatusOK)
	for _, c := range []struct {
		method, path string
		body         JSON
		detail       string
	}{
		{"PUT", "/v1/webhooks/new", JSON{}, "url is required"},
		{"PUT", "/v1/webhooks/new", JSON{"url": "http://169.254.0.1/", "enabled": false}, "link-local"},
		{"PUT", "/v1/webhooks/new", JSON{"url": r.url, "types": []string{"key.lost"}}, "types must be among"},
		{"PUT", "/v1/webhooks/a%20b", JSON{"url": r.url}, "id must be"},
		{"PUT", r.path, JSON{"url": nil}, "url must be"},
		{"POST", r.path + "/replay", JSON{}, "since is required"},
		{"POST", r.path + "/replay", JSON{"since": s.Clock.Now().Add(time.Hour)}, "future"},
		{"POST", "/v1/accounts", JSON{"name": "a", "alertAt": []int{0}}, "alertAt must be"},
	} {
		require.Contains(t, s.Admin(t, c.method, c.path, c.body).Expect(t, http.StatusBadRequest).Text("detail"), c.detail)
	}
}

func TestARotatedSecretSignsForOneMoreDay(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	r := listen(t, s.Client, http.StatusOK)
	old := r.secret
	r.secret = s.Admin(t, "POST", r.path+"/rotate", nil).Expect(t, http.StatusOK).Text("secret")
	for i, wait := range []time.Duration{24*time.Hour - time.Second, time.Second} {
		s.Clock.Advance(wait)
		disable(t, s.Client, 1)
		r.await(i + 1)
		require.Equal(t, i == 0, r.all()[i].signedWith(old))
	}
}

func TestNothingIsKeptOrHeldOnceThereIsNoWebhook(t *testing.T) {
	long(t)
	s := server.Start(t, server.SQLite(t))
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	defer stores.Close()
	rows := func() (count int) {
		require.NoError(t, stores.Views.Query(t.Context(), func(tx *sqldb.Tx) error {
			_, err := tx.Get(&count, `SELECT (SELECT count(*) FROM webhook_lease) + (SELECT count(*) FROM webhook_progress) +
				(SELECT count(*) FROM webhook_queue) + (SELECT count(*) FROM webhook_daily)`)
			return err
		}))
		return count
	}
	key := s.Key(t, nil, nil)
	require.Zero(t, rows())
	r := listen(t, s.Client, http.StatusInternalServerError)
	s.Usage(t, JSON{"keyId": key["id"], "model": "new"})
	r.shows(s.Client, "waiting", "1")
	require.Equal(t, 4, rows())
	s.Admin(t, "DELETE", r.path, nil)
	until(t, func() bool { return rows() == 0 })
}
