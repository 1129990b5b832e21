package userkeys_test

import (
	"fmt"
	"net/http"
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/httpio"
)

// cookieRoutes are all those that act on a session's account.
var cookieRoutes = []string{"/user/get/login", "/user/get/keys", "/user/generate/keys", "/user/regenerate/keys", "/interfaceInfo/invoke"}

func refusedEverywhere(t *testing.T, s *server.Server, header headers, code int, message string) {
	t.Helper()
	for _, path := range cookieRoutes {
		fails(t, call(t, s, path, header, JSON{"id": 1}), code, message)
		fails(t, call(t, s, "/api"+path, header, JSON{"id": 1}), code, message)
	}
}

func behindProxy(c *node.Config) { c.Proxies = httpio.Proxies{netip.MustParsePrefix("127.0.0.0/8")} }

func role(r node.Role) server.Option { return func(c *node.Config) { c.Role = r } }

func TestSessions(t *testing.T) {
	testrig.Long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		second := s.Another(t, behindProxy)

		t.Run("signing in shows the user and sets a guarded cookie", func(t *testing.T) {
			u, https := newUser(t, s), headers{"X-Forwarded-Proto": "https"}
			reply := signIn(t, s, u.name, password, https)
			want := JSON{"id": u.id, "userName": u.name, "userRole": "user", "createTime": "2026-07-15T12:00:00Z"}
			require.Equal(t, want, succeeds(t, reply).Object("data"))
			require.Equal(t, want, u.data(t, "/user/get/login"))
			require.Regexp(t, `^SESSION=\w{26,}; Path=/; Max-Age=2592000; HttpOnly; SameSite=Lax$`, reply.Header.Get("Set-Cookie"))
			require.True(t, cookieOf(t, signIn(t, second, u.name, password, https)).Secure)
		})

		t.Run("no cookie and a made-up one sign nobody in", func(t *testing.T) {
			for _, header := range []headers{nil, {"Cookie": "SESSION=made-up"}, {"Cookie": "SESSION=" + newUser(t, s).id}} {
				refusedEverywhere(t, s, header, 40100, "not signed in")
				fails(t, call(t, s, "/user/logout", header, nil), 40100, "not signed in")
			}
		})

		t.Run("signing out ends that session alone, on every node", func(t *testing.T) {
			u := newUser(t, s)
			other := sessionOf(t, signIn(t, s, u.name, password, nil))
			reply := call(t, second, "/api/user/logout", u.cookie, nil)
			succeeds(t, reply).Has(t, JSON{"data": true})
			require.Negative(t, cookieOf(t, reply).MaxAge)
			refusedEverywhere(t, s, u.cookie, 40100, "not signed in")
			succeeds(t, call(t, second, "/user/get/login", other, nil))
		})

		t.Run("signing in again replaces the session", func(t *testing.T) {
			u := newUser(t, s)
			succeeds(t, call(t, s, "/user/get/login", sessionOf(t, signIn(t, s, u.name, password, u.cookie)), nil))
			refusedEverywhere(t, s, u.cookie, 40100, "not signed in")
		})

		t.Run("disabling and erasing stop a session at once", func(t *testing.T) {
			u := newUser(t, s)
			operate(t, second, http.MethodPost, u.account()+"/disable", nil)
			refusedEverywhere(t, s, u.cookie, 40101, "disabled")
			fails(t, signIn(t, s, u.name, password, nil), 40101, "disabled")
			fails(t, signIn(t, s, u.name, "wrong password", nil), 40000, "wrong")
			operate(t, second, http.MethodPost, u.account()+"/enable", nil)
			u.data(t, "/user/get/keys")
			operate(t, second, http.MethodPost, u.account()+"/erase", nil)
			refusedEverywhere(t, s, u.cookie, 40100, "not signed in")
		})

		t.Run("another site is refused, and our own is not", func(t *testing.T) {
			u := newUser(t, s)
			before := u.data(t, "/user/get/keys")
			for _, from := range []headers{{"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}, {"Origin": "https://example.com"}, {"Origin": "null"}} {
				refusedEverywhere(t, s, u.cookie.with(from), 40101, "another site")
				for _, path := range []string{"/user/register", "/user/login", "/user/logout"} {
					fails(t, call(t, s, path, u.cookie.with(from), JSON{"userAccount": u.name, "userPassword": password}), 40101, "another site")
				}
			}
			require.Equal(t, before, u.data(t, "/user/get/keys"))
			for _, from := range []headers{{"Sec-Fetch-Site": "same-origin"}, {"Origin": s.URL}} {
				succeeds(t, call(t, s, "/user/generate/keys", u.cookie.with(from), nil))
			}
		})

		t.Run("the store holds no cookie and no name", func(t *testing.T) {
			u := newUser(t, s)
			stores, err := s.Storage.Open(t.Context(), sqldb.Serving)
			require.NoError(t, err)
			defer stores.Close()
			var rows []string
			require.NoError(t, stores.Views.Query(t.Context(), func(tx *sqldb.Tx) error {
				return tx.Select(&rows, `SELECT id FROM sessions UNION ALL SELECT subject FROM attempts`)
			}))
			require.NotEmpty(t, rows)
			for _, private := range []string{u.cookie["Cookie"][len("SESSION="):], u.name, "127.0.0.1"} {
				require.NotContains(t, fmt.Sprint(rows), private)
			}
		})

		t.Run("a session outlives its node, works across split services, and ends after 30 days", func(t *testing.T) {
			writer := s.Another(t, role(node.Write))
			u := newUser(t, writer)
			writer, reader := writer.Restart(t), s.Another(t, role(node.Read))
			s.Clock.Advance(30*24*time.Hour - time.Second)
			pair := succeeds(t, call(t, writer, "/user/generate/keys", u.cookie, nil)).Object("data")
			succeeds(t, call(t, reader, "/user/get/keys", u.cookie, nil)).Object("data").Has(t, JSON{"accessKey": pair["accessKey"]})
			s.Clock.Advance(time.Second)
			refusedEverywhere(t, s, u.cookie, 40100, "not signed in")
		})
	})
}

func TestGuessingAtANameIsThrottledWhetherOrNotItExists(t *testing.T) {
	testrig.Long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes, u, bystander := []*server.Server{s, s.Another(t)}, newUser(t, s), newUser(t, s)
		guess := func(name string) map[string]int {
			return testrig.Count(testrig.Parallel(13, func(i int) string { return signIn(t, nodes[i%2], name, "wrong password", nil).Text }))
		}
		want := map[string]int{
			`{"code":40000,"data":null,"message":"the name or the password is wrong"}` + "\n":         10,
			`{"code":40101,"data":null,"message":"too many failed attempts; try again later"}` + "\n": 3,
		}
		require.Equal(t, want, guess(u.name))
		require.Equal(t, want, guess("nobody"))

		s.Clock.Advance(5*time.Minute - time.Second)
		fails(t, signIn(t, s, " N"+u.name[1:], password, nil), 40101, "too many")
		u.data(t, "/user/get/login")
		succeeds(t, signIn(t, s, bystander.name, password, nil))
		s.Clock.Advance(time.Second)
		succeeds(t, signIn(t, s, u.name, password, nil))
	})
}

func TestGuessingFromOneNetworkIsThrottledOverAllNames(t *testing.T) {
	testrig.Long(t)
	t.Parallel()
	s := server.Start(t, server.SQLite(t), behindProxy)
	u := newUser(t, s)
	from := func(address string) headers { return headers{"X-Forwarded-For": address} }
	for i := range 100 {
		fails(t, signIn(t, s, server.Unique(), password, from(fmt.Sprintf("2001:db8::%x", i))), 40000, "wrong")
	}
	fails(t, signIn(t, s, u.name, password, from("2001:db8::ffff")), 40101, "too many")
	succeeds(t, signIn(t, s, u.name, password, from("2001:db8:0:1::1")))
	s.Clock.Advance(time.Minute)
	succeeds(t, signIn(t, s, u.name, password, from("2001:db8::ffff")))
}

func TestAReadThatCannotCatchUpIs50000(t *testing.T) {
	testrig.Long(t)
	t.Parallel()
	writer := server.Start(t, server.SQLite(t), role(node.Write))
	fails(t, call(t, writer.Another(t, role(node.Read)), "/user/get/keys", newUser(t, writer).cookie, nil), 50000, "try again")
}
