package console_test

import (
	"net/http"
	"strings"
	"testing"

	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

// apply makes an application, and returns its key as /v1 shows it.
func apply(t *testing.T, c server.Client, name string, restrictions int) JSON {
	t.Helper()
	c.Approval(t, "request", JSON{"name": name, "email": "apply@example.com", "restrictions": restrictions})
	return c.Get(t, "/v1/applications?limit=1").List("items")[0].Object("key")
}

func topUp(t *testing.T, c server.Client, account JSON, amount int, reason string) {
	t.Helper()
	c.Admin(t, http.MethodPost, "/v1/accounts/"+account.Text("id")+"/credit", JSON{"amount": amount, "reason": reason}).Expect(t, http.StatusOK)
}

// view is a place in the console, and whether it shows a name.
type view struct {
	place string
	named bool
}

// everyView gives one name to everything that can have one, and returns every view of the console.
func everyView(t *testing.T, c server.Client, name string) []view {
	t.Helper()
	account := c.Account(t, JSON{"name": name, "permissions": []JSON{{"resource": name}}})
	key := c.Key(t, account, JSON{"name": name, "metadata": name, "monthlyQuota": 1})
	c.Verify(t, JSON{"key": key["key"], "resource": name}).Has(t, JSON{"code": "VALID"})
	c.Usage(t, JSON{"keyId": key["id"], "model": name}).Has(t, JSON{"status": "recorded"})
	token := c.Admin(t, http.MethodPost, "/v1/tokens", JSON{"name": name, "role": "admin"}).Expect(t, http.StatusCreated).Text("token")
	c.Do(t, server.Request{
		Method: http.MethodPost, Path: "/v1/accounts/" + account.Text("id") + "/credit", Token: token, Body: JSON{"amount": 5, "reason": name},
	}).Expect(t, http.StatusOK)
	apply(t, c, name, 0)
	distributor := c.Account(t, JSON{"name": name, "kind": "distributor", "level": name, "monthlyQuota": 1000})
	c.Key(t, distributor, JSON{"name": name, "monthlyQuota": 400})

	merchantKey := server.Unique()
	c.Merchant(t, merchantKey, name, "100")
	c.OrderFor(t, merchantKey, "40", "https://example.com/video/1?"+name)
	merchant := c.Get(t, "/v1/orders").List("items")[0].Text("accountId")

	ok := func(method, path string, body JSON) { c.Admin(t, method, path, body).Expect(t, http.StatusOK) }
	ok(http.MethodPost, "/v1/accounts/"+account.Text("id")+"/funds", JSON{"amount": "1234567.5", "reason": name})
	ok(http.MethodPatch, "/v1/accounts/"+account.Text("id"), JSON{"externalId": name})
	ok(http.MethodPut, "/v1/endpoints/quotes", JSON{"path": "/quotes", "resource": name})
	ok(http.MethodPut, "/v1/upstreams/local", JSON{"api": "openai", "url": "http://127.0.0.1:1/" + strings.Repeat("w", 80), "credential": "unused"})
	ok(http.MethodPut, "/v1/webhooks/alerts", JSON{"url": "http://127.0.0.1:1/", "enabled": false})

	own := "accounts/" + account.Text("id")
	return []view{
		{"overview", true}, {"applications", true}, {"applications?status=active", false}, {"accounts", true}, {"keys", true},
		{"distributors", true}, {"orders?status=all", true}, {"keys/" + key.Text("id"), true}, {"accounts/" + distributor.Text("id"), true},
		{"accounts/" + merchant + "/orders", true}, {"accounts/" + merchant + "/history", true},
		{"statements", true}, {"settings", false}, {"settings/prices", true}, {"settings/endpoints", true}, {"settings/webhooks", false},
		{"settings/tokens", true}, {own + "/usage", true}, {own + "/statements", true}, {own + "/history?show=payments", true},
		{own + "/history?show=all&at=2030-01-01T00:00:00Z", true}, {own + "/history?show=topUps", true}, {own, true},
	}
}
