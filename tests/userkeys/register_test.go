package userkeys_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestRegistration(t *testing.T) {
	testrig.Long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("a new user has a key, no credit and one resource, and nothing personal is recorded", func(t *testing.T) {
			u := newUser(t, s)
			s.Get(t, u.account()).Has(t, JSON{"kind": "user", "name": u.name, "credit": 0, "keyCount": 1})
			permissions := s.Get(t, u.account()).List("permissions")
			require.Len(t, permissions, 1)
			permissions[0].Has(t, JSON{"resource": "interfaces"})
			secret := u.data(t, "/user/generate/keys").Text("secretKey")
			recorded := fmt.Sprint(s.Events(t, "account="+u.id)) + s.Logs()
			require.Contains(t, recorded, "KeyRotated")
			for _, private := range []string{u.name, password, "argon2", secret} {
				require.NotContains(t, recorded, private)
			}
		})

		t.Run("either name signs in and is taken, in any case", func(t *testing.T) {
			id := succeeds(t, register(t, s, JSON{"userAccount": " Straße ", "userEmail": "Both@example.com"})).Text("data")
			for _, name := range []JSON{{"userAccount": "STRASSE"}, {"userEmail": "both@EXAMPLE.com"}, {"userAccount": "both@example.com"}} {
				succeeds(t, call(t, s, "/user/login", nil, name.With(JSON{"userPassword": password}))).Object("data").Has(t, JSON{"id": id, "userName": "Straße"})
				fails(t, register(t, s, name), 40000, "userAccount or userEmail is already in use")
			}
			fails(t, register(t, s, JSON{"userAccount": "still free", "userEmail": "both@example.com"}), 40000, "already in use")
			succeeds(t, register(t, s, JSON{"userAccount": "still free"}))
		})

		t.Run("an address alone will do, or as both names", func(t *testing.T) {
			succeeds(t, register(t, s, JSON{"userEmail": "alone@example.com"}))
			succeeds(t, signIn(t, s, "alone@example.com", password, nil)).Object("data").Has(t, JSON{"userName": "alone@example.com"})
			succeeds(t, register(t, s, JSON{"userAccount": "Twice@example.com", "userEmail": "twice@example.com"}))
		})

		t.Run("of rivals for a name on two nodes, one wins", func(t *testing.T) {
			nodes := []*server.Server{s, s.Another(t)}
			codes := testrig.Parallel(4, func(i int) string { return code(t, register(t, nodes[i%2], JSON{"userAccount": "wanted"})) })
			require.Equal(t, map[string]int{"0": 1, "40000": 3}, testrig.Count(codes))
		})

		t.Run("an erased user's name is free, and leads nowhere", func(t *testing.T) {
			u := newUser(t, s)
			operate(t, s, http.MethodPost, u.account()+"/erase", nil)
			fails(t, signIn(t, s, u.name, password, nil), 40000, "wrong")
			require.NotEqual(t, u.id, succeeds(t, register(t, s, JSON{"userAccount": u.name})).Text("data"))
			fails(t, call(t, s, "/user/get/keys", u.cookie, nil), 40100, "not signed in")
		})

		t.Run("closing registration leaves signing in open", func(t *testing.T) {
			u, closed := newUser(t, s), s.Another(t, func(c *node.Config) { c.NoRegistration = true })
			fails(t, register(t, closed, JSON{"userAccount": "too late"}), 40101, "registration is closed")
			succeeds(t, signIn(t, closed, u.name, password, nil))
		})
	})
}

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	before := s.Events(t, "")
	for message, fields := range map[string]JSON{
		"userAccount or an e-mail address is required": {"userAccount": " "},
		"userAccount must be at least 4":               {"userAccount": "三个字"},
		"userAccount must be at most 128":              {"userAccount": strings.Repeat("n", 129)},
		"userAccount must be a string":                 {"userAccount": 1234},
		"userAccount must not contain control":         {"userAccount": "two\nlines"},
		"userEmail must be an e-mail address":          {"userEmail": "nobody"},
		"userPassword is required":                     {"userPassword": nil},
		"userPassword must be at least 8":              {"userPassword": "1234567", "checkPassword": "1234567"},
		"userPassword must be at most 256":             {"userPassword": strings.Repeat("p", 257)},
		"userPassword must not contain a NUL":          {"userPassword": "12345678\x00"},
		"checkPassword must be the same":               {"checkPassword": "another one"},
		"the body must be at most 64 KiB":              {"padding": strings.Repeat(" ", 1<<20)},
	} {
		fails(t, register(t, s, JSON{"userAccount": "good"}.With(fields)), 40000, message)
	}
	fails(t, call(t, s, "/user/login", nil, "{"), 40000, "not valid JSON")
	fails(t, signIn(t, s, "", password, nil), 40000, "userAccount or")
	fails(t, signIn(t, s, "good", "", nil), 40000, "userPassword is required")
	require.Equal(t, before, s.Events(t, ""))
	succeeds(t, register(t, s, JSON{"userAccount": "good", "userPassword": "12345678", "checkPassword": "12345678"}))
}
