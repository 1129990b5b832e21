package demo

import (
	"context"
	"crypto/rand"
	"net/http"
	"strings"
)

// How each API's customers come to have keys.

type account struct {
	ID   string `json:"id"`
	pair        // A distributor's master key.
}

func (w *world) openAccount(ctx context.Context, name string, terms fields) (opened account) {
	terms["name"] = name
	w.asAdmin(ctx, http.MethodPost, "/v1/accounts", terms).decode(&opened)
	return opened
}

func (w *world) topUp(ctx context.Context, accountID string, amount int, reason string) {
	w.asAdmin(ctx, http.MethodPost, "/v1/accounts/"+accountID+"/credit", fields{"amount": amount, "reason": reason})
}

func (w *world) issueKey(ctx context.Context, to account, name string, terms fields, c caller) *caller {
	terms["name"] = name
	w.asAdmin(ctx, http.MethodPost, "/v1/accounts/"+to.ID+"/keys", terms).decode(&c)
	return w.add(c)
}

func (w *world) partnerKey(ctx context.Context, name string, costLimit int, c caller) *caller {
	created := data[struct {
		KeyID  string `json:"keyId"`
		APIKey string `json:"apiKey"`
	}](w.asPartner(ctx, "/partner/api-key/create", fields{"name": name, "totalCostLimit": costLimit}))
	c.ID, c.Key, c.resource = created.KeyID, created.APIKey, "claude"
	return w.add(c)
}

func handle(name string) string { return strings.ToLower(strings.ReplaceAll(name, " ", "-")) }

func (w *world) apply(ctx context.Context, name string, restrictions int) pair {
	return pair(data[struct {
		AccessKey string `json:"apiKey"`
		SecretKey string `json:"apiSecret"`
	}](w.asGateway(ctx, "/api/v1/api-key/request", fields{"name": name, "email": handle(name) + "@example.com", "restrictions": restrictions})))
}

func (w *world) approve(ctx context.Context, applied pair, permission int, c caller) {
	w.asAdmin(ctx, http.MethodPost, "/api/v1/api-key/approve", fields{"apiKey": applied.AccessKey, "permission": permission, "status": 1})
	c.pair, c.resource = applied, "1"
	w.add(c)
}

func (w *world) register(ctx context.Context, name string, credit int, c caller) {
	login, password := handle(name), rand.Text()
	id := data[string](w.asUser(ctx, "", "/user/register", fields{"userAccount": login, "userPassword": password, "checkPassword": password}))
	session := w.asUser(ctx, "", "/user/login", fields{"userAccount": login, "userPassword": password})
	cookie, _, _ := strings.Cut(session.header.Get("Set-Cookie"), ";")
	c.pair, c.resource, c.credits = data[pair](w.asUser(ctx, cookie, "/user/generate/keys", nil)), "interfaces", 1
	w.topUp(ctx, id, credit, "Welcome credit")
	w.add(c)
}

func (w *world) setLevel(ctx context.Context, distributor account, name string, quota, rate int, resources ...string) {
	var permissions []fields
	for _, resource := range resources {
		permissions = append(permissions, fields{"resource_type": resource, "actions": []string{"read"}})
	}
	w.asDistributor(ctx, distributor.pair, http.MethodPut, "levels/"+name, fields{
		"request_limits": fields{"max_request": quota, "request_rate_limit": rate, "max_time_range": 30 * 24 * 60 * 60}, "permissions": permissions,
	})
}

func (w *world) subKey(ctx context.Context, distributor account, name string, terms fields, c caller) *caller {
	terms["name"] = name
	c.pair = pair(data[struct {
		AccessKey string `json:"access_key"`
		SecretKey string `json:"secret_key"`
	}](w.asDistributor(ctx, distributor.pair, http.MethodPost, "sub-keys", terms)))
	c.resource, c.action = "quotes", "read"
	return w.add(c)
}
