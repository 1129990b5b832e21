// Package tenants_test goes over the route tables themselves, so a new route is covered without being listed.
package tenants_test

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/httpio"
	"keyledger/readapi"
	"keyledger/writeapi"
)

type JSON = server.JSON

var (
	routes   = slices.Concat(writeapi.Routes(writeapi.Config{}), readapi.Routes(readapi.Config{}))
	variable = regexp.MustCompile(`\{[^}]+\}`)
)

// findRoute is the one POST of /v1 that only reads.
const findRoute = "/v1/keys/find"

// takes reports whether a route of /v1 is a customer's own, and the credential of this name a bearer key.
func takes(route httpio.Route, credential string) bool {
	return strings.HasPrefix(route.Path, "/v1/self") && slices.Contains([]string{"bearer key", "partner key", "merchant key"}, credential)
}

// credential puts one way of signing in on a request. It is tried on every route, whatever that expects.
type credential func(r *server.Request, form url.Values)

// tenant has an account in each API. Its name is in every name that it has chosen.
type tenant struct {
	name, order, applicant, subKey, bearer string
	accounts, keys                         []string
	credentials                            map[string]credential
}

func newTenant(t *testing.T, s *server.Server, name string) tenant {
	bearer := s.Key(t, s.Account(t, JSON{"name": name}), JSON{"name": name})
	s.Usage(t, JSON{"keyId": bearer["id"], "model": name, "cost": "1"})
	distributor := s.Account(t, JSON{"name": name, "kind": "distributor"})
	s.Distributor(t, distributor, "PUT", "levels/level-of-"+name[:3], JSON{"request_limits": JSON{}, "permissions": []JSON{{"resource_type": name}}})
	subKey := s.Distributor(t, distributor, "POST", "sub-keys", JSON{"name": name})
	applicant := s.Approval(t, "request", JSON{"name": name, "email": name + "@example.com"})
	s.Approval(t, "enable", JSON{"apiKey": applicant["apiKey"]})
	partner, merchantKey := s.Partner(t, "create", JSON{"name": name}), server.Unique()
	s.Merchant(t, merchantKey, name, "1000")
	s.Register(t, name)
	cookie := s.SignIn(t, name)

	signed := func(accessKey, secret string) credential {
		return func(r *server.Request, _ url.Values) { r.Path += "?" + s.Signed(accessKey, secret) }
	}
	key := func(key string) credential {
		return func(r *server.Request, form url.Values) { r.Token = key; form.Set("key", key) }
	}
	own := tenant{name: name, order: s.Order(t, merchantKey, "777"), applicant: applicant.Text("apiKey"), subKey: subKey.Text("access_key"), credentials: map[string]credential{
		"bearer key": key(bearer.Text("key")), "partner key": key(partner.Text("apiKey")), "merchant key": key(merchantKey),
		"master key": signed(distributor.Text("accessKey"), distributor.Text("secretKey")),
		"sub key":    signed(subKey.Text("access_key"), subKey.Text("secret_key")),
		"applicant":  signed(applicant.Text("apiKey"), applicant.Text("apiSecret")),
		"session":    func(r *server.Request, _ url.Values) { r.Header = map[string]string{"Cookie": cookie} },
	}}
	for _, account := range s.Get(t, "/v1/accounts?name="+name).List("items") {
		own.accounts = append(own.accounts, account.Text("id"))
	}
	require.Len(t, own.accounts, 6)
	own.keys, own.bearer = []string{bearer.Text("id")}, bearer.Text("key")
	return own
}

// aim sends a route one request for each thing of the target's that it could name.
func aim(t *testing.T, s *server.Server, route httpio.Route, target tenant, with credential) (replies []server.Reply) {
	ids := []string{""}
	path := strings.ReplaceAll(route.Path, "{month}", s.Clock.Now().UTC().Format("2006-01"))
	if variable.MatchString(path) {
		ids = []string{target.accounts[0], target.keys[0], target.order, target.subKey, "level-of-" + target.name[:3]}
	}
	for _, id := range ids {
		form := url.Values{"action": {"status"}, "orders": {target.order}, "api_key": {"new"}, "credit_delta": {"1"}}
		request := server.Request{Method: cmp.Or(route.Method, "GET"), Path: variable.ReplaceAllString(path, id)}
		with(&request, form)
		request.Body = JSON{"apiKey": target.applicant, "permission": 1, "status": 0, "start": 0, "end": 1 << 32, "access_keys": []string{target.subKey}, "key_name": target.name}
		if route.Path == "/api" || route.Path == "/api/v2" || strings.HasPrefix(route.Path, "/admin") {
			request.Body = form
		} else if route.Path == findRoute {
			request.Body = JSON{"key": target.bearer}
		}
		replies = append(replies, s.Do(t, request))
	}
	return replies
}

func (target tenant) shownIn(reply server.Reply) bool {
	return strings.Contains(reply.Text, target.name) || strings.Contains(reply.Text, `"remains":"777"`)
}

func (target tenant) history(t *testing.T, s *server.Server) (events []JSON) {
	for _, account := range target.accounts {
		events = append(events, s.Events(t, "account="+account)...)
	}
	return events
}

func TestNoTenantCanSeeOrChangeAnothersOnAnyRoute(t *testing.T) {
	testrig.Long(t)
	s := server.Start(t, server.SQLite(t))
	target, other := newTenant(t, s, "target-company"), newTenant(t, s, "other-company")
	strangers := map[string]credential{"nothing": func(*server.Request, url.Values) {}, "a wrong token": func(r *server.Request, _ url.Values) { r.Token = "klt_wrong" }}
	maps.Copy(strangers, other.credentials)
	// Signing out would end the session for the routes after it.
	ordered := slices.Clone(routes)
	slices.SortStableFunc(ordered, func(a, b httpio.Route) int { return strings.Count(a.Path, "logout") - strings.Count(b.Path, "logout") })

	before := target.history(t, s)
	for _, route := range ordered {
		for name, with := range strangers {
			for _, reply := range aim(t, s, route, target, with) {
				assert.False(t, target.shownIn(reply), "%s %s with %s: %s", route.Method, route.Path, name, reply.Text)
				if takes(route, name) {
					assert.Equal(t, http.StatusOK, reply.Status, "%s with %s", route.Path, name)
				} else if strings.HasPrefix(route.Path, "/v1/") {
					assert.Equal(t, http.StatusUnauthorized, reply.Status, "%s %s with %s", route.Method, route.Path, name)
				}
			}
		}
	}
	require.Equal(t, before, target.history(t, s))

	// The same requests do see, and change, these things when they come from their owner.
	shown := map[string]bool{}
	for _, route := range slices.Backward(routes) {
		for name, with := range target.credentials {
			sees := slices.ContainsFunc(aim(t, s, route, target, with), target.shownIn)
			if shown[name] = shown[name] || sees; name == "bearer key" {
				assert.Equal(t, takes(route, name), sees, "%s %s with the target's own key", route.Method, route.Path)
			}
		}
	}
	assert.Subset(t, shown, map[string]bool{"merchant key": true, "master key": true, "applicant": true, "session": true})
	assert.Greater(t, len(target.history(t, s)), len(before))
}

func TestEachRoleHasOnlyItsOwnRoutes(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	target := newTenant(t, s, "target-company")
	before := s.Events(t, "")
	allowed := func(token string) (names []string) {
		for _, route := range routes {
			replies := aim(t, s, route, target, func(r *server.Request, _ url.Values) { r.Token = token })
			forOperators := strings.HasPrefix(route.Path, "/v1/") || strings.HasPrefix(route.Path, "/api/v1/")
			if status := replies[0].Status; forOperators && status != http.StatusForbidden && status != http.StatusUnauthorized {
				names = append(names, route.Method+" "+route.Path)
			}
		}
		return names
	}
	for _, name := range allowed(server.Auditor) {
		assert.Regexp(t, `^GET /v1/|^POST `+findRoute+`$`, name)
	}
	// An auditor's requests name real things, or a route could pass these tests by refusing their form.
	for _, route := range routes {
		if route.Path == findRoute || strings.Contains(route.Path, "{month}") {
			replies := aim(t, s, route, target, func(r *server.Request, _ url.Values) { r.Token = server.Auditor })
			assert.True(t, slices.ContainsFunc(replies, target.shownIn), route.Path)
		}
	}
	assert.ElementsMatch(t, []string{
		"POST /v1/verify", "POST /v1/usage", "POST /v1/holds/{id}/release", "GET /v1/orders", "GET /v1/orders/{id}", "POST /v1/orders/{id}/progress",
		"POST /api/v1/api-key/request", "POST /api/v1/api-key/info", "POST /v1/usage/find",
	}, allowed(server.Gateway))
	assert.Equal(t, before, s.Events(t, ""))
}
