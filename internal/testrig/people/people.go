// Package people opens an account of every kind, each through its own API and with personal data
// wherever that API takes some.
package people

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// Person is the holder of an account that has credit, and one key that has been used.
type Person struct {
	Kind, Account, Key string
	// Personal is every text about the person that the ledger has been given.
	Personal []string
	// Retake tries to open another account under the person's unique names. It is nil if there are none.
	Retake func(t testing.TB, s *server.Server) (taken bool)
	// Signed reports whether a user's session, or a distributor's master key, still works. It is nil for the rest.
	Signed func(t testing.TB, s *server.Server) bool

	bearer, accessKey, secret, resource string
}

// Everyone opens one account of each kind.
func Everyone(t testing.TB, s *server.Server) []*Person {
	t.Helper()
	return []*Person{Standard(t, s), Distributor(t, s), Partner(t, s), Applicant(t, s), User(t, s), Merchant(t, s)}
}

// Path is the account's in /v1.
func (p *Person) Path() string { return "/v1/accounts/" + p.Account }

// Verify asks for admission with the person's key.
func (p *Person) Verify(t testing.TB, s *server.Server) server.JSON {
	t.Helper()
	if p.bearer != "" {
		return s.Verify(t, server.JSON{"key": p.bearer, "resource": p.resource})
	}
	return s.Verify(t, server.JSON{"resource": p.resource, "signed": s.Proof(p.accessKey, p.secret)})
}

// Erase erases the account.
func (p *Person) Erase(t testing.TB, s *server.Server) server.JSON {
	t.Helper()
	return s.Admin(t, http.MethodPost, p.Path()+"/erase", nil).Expect(t, http.StatusOK)
}

func (p *Person) personal() string {
	p.Personal = append(p.Personal, server.Unique())
	return p.Personal[len(p.Personal)-1]
}

func (p *Person) settle(t testing.TB, s *server.Server) *Person {
	t.Helper()
	admitted := p.Verify(t, s).Has(t, server.JSON{"code": "VALID"})
	p.Account, p.Key = admitted.Text("accountId"), admitted.Text("keyId")
	s.Admin(t, http.MethodPost, p.Path()+"/credit", server.JSON{"amount": 3, "reason": p.personal()}).Expect(t, http.StatusOK)
	s.Usage(t, server.JSON{"keyId": p.Key, "cost": "0.25"}).Has(t, server.JSON{"status": "recorded"})
	return p
}

// Standard opens a standard account, and renames it.
func Standard(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "standard"}
	p.bearer = s.Key(t, s.Account(t, server.JSON{"name": p.personal()}), server.JSON{"name": p.personal()}).Text("key")
	s.Admin(t, http.MethodPatch, p.settle(t, s).Path(), server.JSON{"name": p.personal()}).Expect(t, http.StatusOK)
	return p
}

// Distributor opens a distributor's account with a total of 100, of which one sub key has 40.
func Distributor(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "distributor"}
	master := s.Account(t, server.JSON{"kind": "distributor", "name": p.personal(), "monthlyQuota": 100})
	sub := s.Distributor(t, master, http.MethodPost, "sub-keys", server.JSON{"name": p.personal(), "metadata": `{"note":"` + p.personal() + `"}`, "monthly_quota": 40})
	p.accessKey, p.secret = sub.Text("access_key"), sub.Text("secret_key")
	p.Signed = func(t testing.TB, s *server.Server) bool {
		path := "/api/upgrade/v2/distributor/sub-keys?" + s.Signed(master.Text("accessKey"), master.Text("secretKey"))
		return s.Do(t, server.Request{Method: http.MethodGet, Path: path}).Status == http.StatusOK
	}
	return p.settle(t, s)
}

// Partner makes a partner's key, and renames it.
func Partner(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "partner", resource: "claude"}
	p.bearer = s.Partner(t, "create", server.JSON{"name": p.personal()}).Text("apiKey")
	name := p.settle(t, s).personal()
	s.Admin(t, http.MethodPatch, "/v1/keys/"+p.Key, server.JSON{"name": name}).Expect(t, http.StatusOK)
	p.Retake = func(t testing.TB, s *server.Server) bool {
		return s.TryPartner(t, "create", server.JSON{"name": name}).Status == http.StatusOK
	}
	return p
}

// Applicant applies for a key, which is approved.
func Applicant(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "applicant"}
	pair := s.Approval(t, "request", server.JSON{"name": p.personal(), "email": p.personal() + "@example.com"})
	p.accessKey, p.secret = pair.Text("apiKey"), pair.Text("apiSecret")
	s.Admin(t, http.MethodPost, "/v1/keys/"+p.Verify(t, s).Text("keyId")+"/enable", nil).Expect(t, http.StatusOK)
	return p.settle(t, s)
}

// User registers a user, who signs in.
func User(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "user", resource: "interfaces"}
	login, email := p.personal(), p.personal()+"@example.com"
	p.Retake = func(t testing.TB, s *server.Server) bool {
		body := server.JSON{"userAccount": login, "userEmail": email, "userPassword": server.UserPassword, "checkPassword": server.UserPassword}
		return s.Do(t, server.Request{Method: http.MethodPost, Path: "/user/register", Body: body}).Expect(t, http.StatusOK).Text("code") == "0"
	}
	require.True(t, p.Retake(t, s))
	cookie := s.SignIn(t, login)
	asUser := func(t testing.TB, s *server.Server, method, path string) server.JSON {
		return s.Do(t, server.Request{Method: method, Path: path, Header: map[string]string{"Cookie": cookie}}).Expect(t, http.StatusOK)
	}
	pair := asUser(t, s, http.MethodPost, "/user/regenerate/keys").Object("data")
	p.accessKey, p.secret = pair.Text("accessKey"), pair.Text("secretKey")
	p.Signed = func(t testing.TB, s *server.Server) bool {
		return asUser(t, s, http.MethodGet, "/user/get/login").Text("code") == "0"
	}
	return p.settle(t, s)
}

// Merchant opens a merchant's account with 9 credits, and spends 7 of them on an order.
func Merchant(t testing.TB, s *server.Server) *Person {
	t.Helper()
	p := &Person{Kind: "merchant", bearer: server.Unique()}
	s.Merchant(t, p.bearer, "", "9")
	s.OrderFor(t, p.bearer, "7", "https://example.com/@"+p.personal()+"/video/123456")
	account := p.Verify(t, s).Text("accountId")
	s.Admin(t, http.MethodPatch, "/v1/accounts/"+account, server.JSON{"permissions": nil}).Expect(t, http.StatusOK)
	return p.settle(t, s)
}
