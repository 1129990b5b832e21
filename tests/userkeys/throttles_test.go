package userkeys_test

import (
	"fmt"
	"testing"
	"time"

	"keyledger/internal/app/node"
	"keyledger/internal/store/throttle"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func from(host int) headers { return headers{"X-Forwarded-For": fmt.Sprint("192.0.2.", host)} }

func limits(l throttle.Limits) server.Option { return func(c *node.Config) { c.Limits = l } }

func TestRegistrationsAreThrottledByAddressAndForTheNode(t *testing.T) {
	s := server.Start(t, server.SQLite(t), behindProxy, limits(throttle.Limits{RegistrationsPerHour: 1}))
	try := func(host int, name string) server.Reply {
		return call(t, s, "/user/register", from(host), JSON{"userAccount": name, "userPassword": password, "checkPassword": password})
	}
	fails(t, try(1, "no"), 40000, "at least 4")
	succeeds(t, try(1, "taken"))
	for range 20 {
		fails(t, try(1, server.Unique()), 40101, "too many registrations")
		// A taken name is refused before the throttle, which comes before the hash.
		fails(t, try(1, "TAKEN"), 40000, "already in use")
		fails(t, try(2, "taken"), 40000, "already in use")
	}
	for host := 2; host <= 10; host++ {
		succeeds(t, try(host, server.Unique()))
	}
	fails(t, try(11, server.Unique()), 40101, "too many registrations")
	s.Clock.Advance(time.Hour)
	succeeds(t, try(1, server.Unique()))
}

func TestNewPairsAreThrottledByAccount(t *testing.T) {
	s := server.Start(t, server.SQLite(t), behindProxy, limits(throttle.Limits{NewSecretsPerHour: 2}))
	u, neighbour := newUser(t, s), newUser(t, s)
	u.data(t, "/user/generate/keys")
	last := u.data(t, "/api/user/regenerate/keys")
	fails(t, call(t, s, "/user/regenerate/keys", u.cookie.with(from(7)), nil), 40101, "too many new secrets")
	u.data(t, "/user/get/keys").Has(t, JSON{"accessKey": last["accessKey"]})
	neighbour.data(t, "/user/regenerate/keys")
	s.Clock.Advance(30 * time.Minute)
	u.data(t, "/user/regenerate/keys")
	fails(t, call(t, s, "/user/generate/keys", u.cookie, nil), 40101, "too many new secrets")
}

func TestStrangersGuessesDoNotLockTheOwnerOut(t *testing.T) {
	testrig.Long(t)
	s := server.Start(t, server.SQLite(t), behindProxy)
	u := newUser(t, s)
	// Once a name has had twenty wrong passwords, each further address gets only two.
	for host, allowed := range []int{10, 10, 2, 2} {
		for range allowed {
			fails(t, signIn(t, s, u.name, "wrong password", from(host)), 40000, "wrong")
		}
		fails(t, signIn(t, s, u.name, password, from(host)), 40101, "too many")
		succeeds(t, signIn(t, s, u.name, password, from(100+host)))
	}
}
