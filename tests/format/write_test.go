package format_test

import (
	"encoding/json"
	"flag"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/server"
)

var sampleFolder = flag.String("write-sample", "", "keep the sample that this release writes, in a folder that does not exist yet")

// credentials are what the sample's clients were told. They open nothing but the sample.
type credentials struct {
	Standard, Distributor, User, Erased string
	KeyID, Bearer, PartnerKey           string
	SubKey, SubSecret, Token, Order     string
}

const merchantKey = "the sample's merchant key"

// The sample that this release writes must pass the same checks as those of earlier ones.
func TestThisReleaseWritesASampleWithEveryEvent(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "sample")
	if *sampleFolder != "" {
		folder = *sampleFolder
	}
	require.NoError(t, os.Mkdir(folder, 0o755))
	storage := node.Storage{Data: folder}
	s := server.Start(t, storage, func(c *node.Config) { c.Timezone = "Asia/Shanghai" })
	var told credentials
	writeStandard(t, s, &told)
	writePartners(t, s, &told)
	writeFetchedPrices(t, s)
	writeWebhooks(t, s)
	writeCorrections(t, s)
	s.Get(t, "/v1/accounts")
	require.Equal(t, history.EventTypes(), typesIn(s.Events(t, "")))
	s.Stop()

	text, err := json.MarshalIndent(told, "", "  ")
	require.NoError(t, err)
	files := map[string]string{"credentials.json": string(text) + "\n"}
	for name, command := range map[string]string{"export.jsonl": "export", "checkpoint.json": "checkpoint"} {
		files[name] = keyledger(t, storage, "audit", command)
	}
	for name, text := range files {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
	}
	keyledger(t, storage, "backup", filepath.Join(folder, "backup"))
	writePackedLog(t, folder)
	checkSample(t, folder)
}

func writePackedLog(t *testing.T, folder string) {
	copyFile := func(from, to string) {
		content, err := os.ReadFile(from)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(to, content, 0o644))
	}
	storage := server.SQLite(t)
	copyFile(filepath.Join(folder, "events.db"), filepath.Join(storage.Data, "events.db"))
	pack(t, storage)
	copyFile(filepath.Join(storage.Data, "events.db"), filepath.Join(folder, packedLog))
}

func writeStandard(t *testing.T, s *server.Server, told *credentials) {
	ok := func(method, path string, body any) JSON {
		reply := s.Admin(t, method, path, body)
		require.Less(t, reply.Status, 300, reply.Text)
		return reply.Expect(t, reply.Status)
	}
	account := s.Account(t, JSON{"name": "Example 示例", "credit": 100})
	key := s.Key(t, account, JSON{"costLimit": "50", "ratePerMinute": 10, "permissions": []JSON{{"resource": "chat"}}})
	accountPath, keyPath := "/v1/accounts/"+account.Text("id"), "/v1/keys/"+key.Text("id")
	ok("PATCH", accountPath, JSON{"monthlyQuota": 1000})
	ok("PATCH", keyPath, JSON{"metadata": "notes", "expiresAt": "2100-01-01T00:00:00Z"})
	for _, path := range []string{accountPath + "/disable", accountPath + "/enable", keyPath + "/disable", keyPath + "/enable"} {
		ok("POST", path, nil)
	}
	ok("DELETE", "/v1/keys/"+s.Key(t, account, nil).Text("id"), nil)
	*told = credentials{Standard: account.Text("id"), KeyID: key.Text("id"), Bearer: ok("POST", keyPath+"/rotate", JSON{"graceSeconds": 60}).Text("key")}
	repeatable(t, s, *told)
	held := s.Verify(t, JSON{"key": told.Bearer, "resource": "chat", "hold": JSON{"amount": "1"}})
	ok("POST", "/v1/holds/"+held.Text("holdId")+"/release", nil)
	s.Usage(t, JSON{"keyId": told.KeyID, "model": "priced-late", "usage": JSON{"inputTokens": 1000}})
	ok("PUT", "/v1/prices", `{"priced-late": {"input_cost_per_token": 2e-6, "output_cost_per_token": 4e-6}}`)
	ok("POST", "/v1/prices/apply", nil)
	ok("PUT", "/v1/prices/own", JSON{"house": JSON{"sameAs": "gpt-4o"}})
	s.Usage(t, JSON{"id": "slip", "keyId": told.KeyID, "model": "house", "requests": 2})
	ok("POST", "/v1/usage/void", JSON{"keyId": told.KeyID, "ids": []string{"slip"}, "reason": "sent by mistake"})

	prepaid := s.Account(t, JSON{"funds": "10", "priceMultiplier": "1.2", "email": "buyer@example.com", "externalId": "crm-7"})
	s.Usage(t, JSON{"keyId": s.Key(t, prepaid, nil)["id"], "listCost": "1"})
	ok("POST", "/v1/accounts/"+prepaid.Text("id")+"/funds", JSON{"amount": "-2", "reason": "paid back"})

	ok("PUT", "/v1/endpoints/chat", JSON{"path": "/chat", "resource": "chat", "credits": 1})
	ok("PUT", "/v1/endpoints/old", JSON{"startParam": "since"})
	ok("DELETE", "/v1/endpoints/old", nil)
	ok("PUT", "/v1/upstreams/old", JSON{"api": "openai", "url": "http://127.0.0.1:1/v1", "credential": "sk-only-for-this-sample"})
	// One call is refused for want of money, and the other runs alone and finds no provider.
	for funds, status := range map[string]int{"0.001": http.StatusPaymentRequired, "0.05": http.StatusBadGateway} {
		token := s.Key(t, s.Account(t, JSON{"funds": funds}), nil).Text("key")
		s.Do(t, server.Request{Method: "POST", Path: "/proxy/old/chat/completions", Token: token, Body: JSON{"model": "gpt-4o"}}).Expect(t, status)
	}
	ok("DELETE", "/v1/upstreams/old", nil)
	told.Token = ok("POST", "/v1/tokens", JSON{"name": "kept", "role": "auditor"}).Text("token")
	ok("DELETE", "/v1/tokens/"+ok("POST", "/v1/tokens", JSON{"name": "revoked", "role": "admin"}).Text("id"), nil)
}

func writePartners(t *testing.T, s *server.Server, told *credentials) {
	// Taking a name that has been given up fences the account that had it.
	renamed := s.Partner(t, "create", JSON{"name": "app"})
	s.Admin(t, "PATCH", "/v1/keys/"+renamed.Text("keyId"), JSON{"name": "old app"}).Expect(t, http.StatusOK)
	s.Clock.Advance(time.Minute)
	told.PartnerKey = s.Partner(t, "create", JSON{"name": "app", "totalCostLimit": "100"}).Text("keyId")

	applicant := s.Approval(t, "request", JSON{"name": "Applicant", "email": "applicant@example.com"})
	for _, status := range []int{1, 0} {
		s.Approval(t, "approve", JSON{"apiKey": applicant["apiKey"], "permission": 5, "status": status})
	}
	told.User, told.Erased = s.Register(t, "kept-user"), s.Register(t, "erased-user")
	s.Admin(t, "POST", "/v1/accounts/"+told.User+"/password", JSON{"password": server.UserPassword}).Expect(t, http.StatusOK)
	s.Admin(t, "POST", "/v1/accounts/"+told.Erased+"/credit", JSON{"amount": 3}).Expect(t, http.StatusOK)
	s.Admin(t, "POST", "/v1/accounts/"+told.Erased+"/erase", nil).Expect(t, http.StatusOK)

	distributor := s.Account(t, JSON{"kind": "distributor", "monthlyQuota": 500})
	level := JSON{"request_limits": JSON{"max_request": 200, "request_rate_limit": 60}, "permissions": []JSON{{"resource_type": "quotes"}}}
	s.Distributor(t, distributor, "PUT", "levels/gold", level)
	s.Distributor(t, distributor, "PUT", "levels/old", level)
	s.Distributor(t, distributor, "DELETE", "levels/old", nil)
	subKey := s.Distributor(t, distributor, "POST", "sub-keys", JSON{"name": "Customer", "level": "gold"})
	told.Distributor, told.SubKey, told.SubSecret = distributor.Text("id"), subKey.Text("access_key"), subKey.Text("secret_key")
	useSubKey(t, s, *told)

	s.Merchant(t, merchantKey, "Merchant", "100")
	told.Order = s.Order(t, merchantKey, "60")
	for _, report := range []JSON{{"delivered": 20, "startCount": 7}, {"delivered": 25, "status": "Partial"}} {
		s.Admin(t, "POST", "/v1/orders/"+told.Order+"/progress", report).Expect(t, http.StatusOK)
	}
}
