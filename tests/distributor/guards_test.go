package distributor_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
	"keyledger/internal/web/httpio"
	readapi "keyledger/readapi/distributor"
	writeapi "keyledger/writeapi/distributor"
)

const noSubKey = "the distributor has no sub key with this access key"

// eachRoute visits every route that the product serves, aimed at a sub key and at the level gold, with a
// body that suits them all. A route that is added later is therefore tested too.
func eachRoute(t *testing.T, accessKey string, visit func(method, route string, body JSON)) {
	t.Helper()
	routes := slices.Concat(readapi.API{}.Routes(), writeapi.API{}.Routes())
	require.Len(t, routes, 18)
	aim := strings.NewReplacer(base, "", "{access_key}", accessKey, "{level}", "gold")
	for _, route := range routes {
		visit(route.Method, aim.Replace(route.Path), JSON{"name": "changed", "status": 0, "access_keys": []string{accessKey}})
	}
}

func noRouteReachesAnothers(t *testing.T, s *server.Server) {
	owner, other := newDistributor(t, s, JSON{"monthlyQuota": 100}), newDistributor(t, s, nil)
	owner.does(http.MethodPut, "levels/gold", gold)
	key := owner.subKey(JSON{"name": "private", "level": "gold"})
	history := s.Events(t, "account="+owner.account)

	refused(t, other.call(http.MethodPost, "sub-keys", JSON{"name": "x", "level": "gold"}), http.StatusBadRequest, "level is not configured")
	refused(t, other.call(http.MethodDelete, "levels/gold", nil), http.StatusBadRequest, "level is not configured")
	// Neither is a master key a sub key, not even the caller's own.
	for _, target := range []string{key.accessKey, owner.accessKey, other.accessKey} {
		eachRoute(t, target, func(method, route string, body JSON) {
			switch reply := other.call(method, route, body); {
			case strings.Contains(route, target), strings.Contains(route, "batch"):
				refused(t, reply, http.StatusBadRequest, noSubKey)
			case method == http.MethodGet && route == "levels/gold":
				refused(t, reply, http.StatusBadRequest, "level is not configured")
			default:
				assert.Equal(t, http.StatusOK, reply.Status, route)
				assert.NotRegexp(t, "private|gold|"+key.accessKey+"|"+owner.accessKey, reply.Text, route)
			}
		})
	}
	other.get("sub-keys?keyword="+key.accessKey).Has(t, JSON{"total": 0})
	other.get("sub-keys/stats").Has(t, JSON{"total_sub_keys": 3, "total_quota": 0})
	assert.Equal(t, history, s.Events(t, "account="+owner.account))
	owner.shows("levels/gold", gold)
	owner.get("quota").Has(t, JSON{"allocated_quota": 50})
}

func everyRouteNeedsAMasterKey(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	d.does(http.MethodPut, "levels/gold", gold)
	key, master := d.subKey(nil), "/v1/keys/"+s.Get(t, "/v1/accounts/"+d.account+"/keys").List("items")[0].Text("id")
	allRefuse := func(who signer, status int, text string) {
		t.Helper()
		eachRoute(t, key.accessKey, func(method, route string, body JSON) { refused(t, who.call(method, route, body), status, text) })
	}
	manage := func(method, path string, body any) { s.Admin(t, method, path, body).Expect(t, http.StatusOK) }
	eachRoute(t, key.accessKey, func(method, route string, body JSON) {
		refused(t, s.Admin(t, method, base+route, body), http.StatusUnauthorized, "sign the query with AccessKeyId, SignatureNonce, Timestamp and Signature")
	})
	forger := d
	forger.secret = key.secret
	allRefuse(forger, http.StatusUnauthorized, "the signature is not valid")
	allRefuse(key, http.StatusForbidden, "only a distributor's master key may use this API")
	assert.Equal(t, "FORBIDDEN", d.spend(nil))

	for _, path := range []string{"/v1/accounts/" + d.account, master} {
		manage(http.MethodPost, path+"/disable", nil)
		allRefuse(d, http.StatusForbidden, "the key or its account is disabled")
		manage(http.MethodPost, path+"/enable", nil)
	}
	manage(http.MethodPatch, master, JSON{"expiresAt": s.Clock.Now()})
	allRefuse(d, http.StatusForbidden, "the master key has expired")
	assert.Equal(t, "VALID", key.spend(nil))
	manage(http.MethodPost, "/v1/accounts/"+d.account+"/erase", nil)
	allRefuse(d, http.StatusUnauthorized, "the access key is not valid")
}

func aSignatureIsGoodOnce(t *testing.T, s *server.Server) {
	d, nodes := newDistributor(t, s, nil), []*server.Server{s, s.Another(t)}
	key := d.subKey(nil)
	send := func(on int, method, route string) server.Reply {
		return nodes[on%2].Do(t, server.Request{Method: method, Path: base + route})
	}
	raced, inTime, late := d.signed(""), d.signed(""), d.signed("")
	statuses := testrig.Parallel(6, func(i int) int { return send(i, http.MethodGet, "info"+raced).Status })
	assert.Equal(t, map[int]int{200: 1, 401: 5}, testrig.Count(statuses))
	refused(t, send(1, http.MethodDelete, key.route()+raced), http.StatusUnauthorized, "the signature has already been used")
	refused(t, send(0, http.MethodGet, "info?AccessKeyId="+d.accessKey), http.StatusUnauthorized, "a signed query needs SignatureNonce, once")

	s.Clock.Advance(30 * time.Second)
	send(0, http.MethodGet, key.route()+inTime).Expect(t, http.StatusOK)
	s.Clock.Advance(time.Second)
	refused(t, send(0, http.MethodGet, "info"+late), http.StatusUnauthorized, "the timestamp is too far from the server's time")
}

func badInputNamesItsField(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	key := d.subKey(nil)
	history := s.Events(t, "account="+d.account)
	for text, bodies := range map[string][]JSON{
		"子Key月度额度必须>=1":                                   {{"monthly_quota": 0}, {"monthly_quota": -1}},
		"monthly_quota must be below 2^53":                {{"monthly_quota": 1 << 53}},
		"monthly_quota must be a whole number below 2^53": {{"monthly_quota": "5"}, {"monthly_quota": 1.5}},
		"name is required":                                {{"name": " "}},
		"name must be at most 128 characters":             {{"name": strings.Repeat("名", 129)}},
		"name must not contain a NUL character":           {{"name": "a\x00"}},
		"rate_limit must not be negative":                 {{"rate_limit": -1}},
		"max_time_range must not be negative":             {{"max_time_range": -1}},
		"expires_in must be from 0 to 3162240000":         {{"expires_in": -1}, {"expires_in": 1 << 62}},
		"metadata must be a string":                       {{"metadata": JSON{}}},
		"metadata must be at most 4096 characters":        {{"metadata": strings.Repeat("x", 4097)}},
		"level is not configured":                         {{"level": "unknown"}},
	} {
		for _, body := range bodies {
			refused(t, d.call(http.MethodPost, "sub-keys", JSON{"name": "x"}.With(body)), http.StatusBadRequest, text)
			refused(t, d.call(http.MethodPut, key.route(), body), http.StatusBadRequest, text)
		}
	}
	const batchSize = "access_keys must list from 1 to 1000 sub keys"
	for _, c := range []struct {
		method, route string
		body          any
		text          string
	}{
		{http.MethodPost, "sub-keys", nil, "name is required"},
		{http.MethodPost, "sub-keys", "[]", "the body must be an object"},
		{http.MethodPut, key.route(), JSON{"status": 2, "name": "x"}, "status must be 1 or 0"},
		{http.MethodPost, "sub-keys/batch-enable", nil, batchSize},
		{http.MethodPost, "sub-keys/batch-disable", JSON{"access_keys": slices.Repeat([]string{key.accessKey}, 1001)}, batchSize},
		{http.MethodGet, "sub-keys?page=0", nil, "page must be a whole number from 1 to 2147483647"},
		{http.MethodGet, "sub-keys?page_size=1001", nil, "page_size must be a whole number from 1 to 1000"},
		{http.MethodGet, "sub-keys/export?status=on", nil, "status must be a whole number from 0 to 1"},
		{http.MethodGet, "sub-keys?keyword=%00", nil, "keyword must not contain a NUL character"},
		{http.MethodGet, "sub-keys/%00", nil, noSubKey},
		{http.MethodPut, "levels/%FF", gold, "level must not contain control characters"},
		{http.MethodPut, "levels/%20", gold, "level is required"},
		{http.MethodPut, "levels/x", JSON{"request_limits": JSON{"max_request": -1}}, "request_limits.max_request must not be negative"},
		{http.MethodPut, "levels/x", JSON{"permissions": []JSON{{"resource": "spot"}}}, "permissions.resource_type is required"},
	} {
		refused(t, d.call(c.method, c.route, c.body), http.StatusBadRequest, c.text)
	}
	refused(t, d.call(http.MethodPost, "sub-keys", strings.Repeat(" ", 1<<20+1)), http.StatusRequestEntityTooLarge, "the body must be at most 1 MiB")
	assert.Equal(t, history, s.Events(t, "account="+d.account))
}

func TestAGatewayRefusesASubKeyInThisAPIsForm(t *testing.T) {
	d := newDistributor(t, server.Start(t, server.SQLite(t)), nil)
	spent, hasty, expired, disabled := d.subKey(JSON{"monthly_quota": 1}), d.subKey(JSON{"rate_limit": 1}), d.subKey(JSON{"expires_in": 1}), d.subKey(nil)
	d.does(http.MethodPost, disabled.route()+"/disable", nil)
	d.Clock.Advance(time.Second)
	require.Equal(t, []string{"VALID", "VALID"}, []string{spent.spend(nil), hasty.spend(nil)})
	for key, status := range map[signer]int{spent: 429, hasty: 429, expired: 403, disabled: 403, d: 403} {
		reply := d.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/forward-auth", Header: map[string]string{
			"Keyledger-Token": server.Gateway, "X-Forwarded-Uri": key.signed("/data"),
		}})
		refused(t, reply, status, reply.Expect(t, status).Text("msg"))
	}
}

func TestAFailedStoreIs500AndAnExportDoesNotPassForEmpty(t *testing.T) {
	d := newDistributor(t, server.Start(t, server.SQLite(t)), nil)
	views.Break(t, d.Server, "levels")
	for _, route := range []string{"levels", "sub-keys/export"} {
		refused(t, d.call(http.MethodGet, route, nil), http.StatusInternalServerError, httpio.Unavailable)
	}
}
