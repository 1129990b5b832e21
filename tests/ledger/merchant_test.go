package ledger_test

import (
	"net/http"
	"testing"

	"keyledger/internal/testrig/server"
)

func TestANewMerchantIsPermittedNothingButOrders(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	s.Merchant(t, "ab", "Example", "10")
	refused := JSON{"code": "FORBIDDEN", "limitedBy": "account"}
	s.Verify(t, JSON{"key": "ab"}).Has(t, refused)
	key := s.Get(t, "/v1/keys/"+s.Verify(t, JSON{"key": "ab", "resource": "claude"}).Has(t, refused).Text("keyId"))
	s.Admin(t, http.MethodPut, "/v1/endpoints/chat", JSON{"path": "/chat", "resource": "chat"}).Expect(t, http.StatusOK)
	forwarded := map[string]string{"Authorization": "Bearer ab", "Keyledger-Token": server.Gateway, "X-Forwarded-Uri": "/chat"}
	s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/forward-auth", Header: forwarded}).Expect(t, http.StatusForbidden)
	outlook := func() JSON { return s.Get(t, "/v1/outlook?keys="+key.Text("id")).List("items")[0] }
	outlook().Has(t, JSON{"code": "VALID"})
	s.Order(t, "ab", "10")
	outlook().Has(t, JSON{"code": "INSUFFICIENT_CREDIT"})

	s.Admin(t, http.MethodPatch, "/v1/accounts/"+key.Text("accountId"), JSON{"permissions": []JSON{{"resource": "claude"}}}).Expect(t, http.StatusOK)
	s.Merchant(t, "ab", "", "1")
	s.Verify(t, JSON{"key": "ab", "resource": "claude"}).Has(t, JSON{"code": "VALID"})
}
