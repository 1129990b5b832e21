package approval_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestLifeCycle(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("replies have exactly their fields", func(t *testing.T) {
			body := JSON{"name": " 示例 Ltd ", "email": "dev@example.com", "restrictions": 6, "extra": true}
			pair := succeeds(t, post(t, s, "request", server.Gateway, body)).Object("data")
			require.Len(t, pair.Has(t, JSON{"restrictions": 6, "status": 0}), 4)
			a := applicant{s: s, key: pair.Text("apiKey")}
			require.Len(t, a.info(t).Has(t, JSON{"status": 0, "name": "示例 Ltd", "email": "dev@example.com", "permission": 6}), 4)
			for _, route := range []string{"approve", "disable", "enable"} {
				a.admin(t, route, JSON{"permission": 0, "status": 1}).Has(t, JSON{"data": "ok"})
			}
			renewed := a.admin(t, "re-gen-sec", nil).Object("data")
			require.Len(t, renewed, 1)
			require.Len(t, renewed.Text("apiSecret"), len(pair.Text("apiSecret")))
		})

		t.Run("approve sets the permission and any status", func(t *testing.T) {
			a := apply(t, s, JSON{"restrictions": 2})
			require.Equal(t, "PENDING", a.verify(t, "2"))
			for _, step := range []struct {
				permission, status int
				codes              string
			}{
				{5, 1, "VALID FORBIDDEN VALID FORBIDDEN"}, {0, 1, "VALID VALID VALID VALID"},
				{1, -1, "DISABLED DISABLED DISABLED DISABLED"}, {2, 0, "PENDING PENDING PENDING PENDING"},
			} {
				terms := JSON{"permission": step.permission, "status": step.status}
				a.admin(t, "approve", terms)
				a.info(t).Has(t, terms)
				require.Equal(t, strings.Fields(step.codes), []string{a.verify(t, "1"), a.verify(t, "2"), a.verify(t, "4"), a.verify(t, "5")})
			}
		})

		t.Run("enable approves what was asked for, and disable holds at once on another node", func(t *testing.T) {
			a := apply(t, s, JSON{"restrictions": 2})
			elsewhere := a
			elsewhere.s = s.Another(t)
			a.admin(t, "enable", nil)
			require.Equal(t, []string{"FORBIDDEN", "VALID"}, []string{elsewhere.verify(t, "1"), elsewhere.verify(t, "2")})
			a.admin(t, "disable", nil)
			a.admin(t, "disable", nil)
			require.Equal(t, "DISABLED", elsewhere.verify(t, "2"))
			elsewhere.info(t).Has(t, JSON{"status": -1, "permission": 2})
		})

		t.Run("a new secret stops the old one, and neither is recorded", func(t *testing.T) {
			old := apply(t, s, nil)
			old.admin(t, "enable", nil)
			renewed := old
			renewed.secret = old.admin(t, "re-gen-sec", nil).Object("data").Text("apiSecret")
			require.Equal(t, []string{"BAD_SIGNATURE", "VALID"}, []string{old.verify(t, ""), renewed.verify(t, "")})
			recorded := fmt.Sprint(s.Events(t, "")) + s.Logs()
			require.Contains(t, recorded, old.key)
			for _, private := range []string{old.secret, renewed.secret, old.name, "dev@example.com"} {
				require.NotContains(t, recorded, private)
			}
		})

		t.Run("what /v1 changes shows here", func(t *testing.T) {
			a := apply(t, s, nil)
			a.admin(t, "enable", nil)
			account, key := a.paths(t)
			s.Admin(t, http.MethodPatch, key, JSON{"permissions": []JSON{}}).Expect(t, http.StatusOK)
			a.info(t).Has(t, JSON{"status": 1, "permission": -1})
			s.Admin(t, http.MethodPost, account+"/disable", nil).Expect(t, http.StatusOK)
			a.info(t).Has(t, JSON{"status": -1})
		})
	})
}

func TestList(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		first := s.Clock.Now().Unix()
		s.Clock.Advance(999 * time.Millisecond)
		s.Key(t, nil, nil)
		var all []applicant
		for range 23 {
			all = append(all, apply(t, s, nil))
			s.Clock.Advance(time.Second)
		}
		all[1].admin(t, "approve", JSON{"permission": 3, "status": 1})
		all[2].admin(t, "disable", nil)
		erased, _ := all[22].paths(t)
		s.Admin(t, http.MethodPost, erased+"/erase", nil).Expect(t, http.StatusOK)

		list := func(query JSON) server.Reply {
			return post(t, s, "list", server.Admin, JSON{"start": first, "end": first + 100}.With(query))
		}
		for name, c := range map[string]struct {
			query                 JSON
			newest, length, total int
		}{
			"the defaults":            {nil, 21, 20, 22},
			"zero is the default":     {JSON{"page": 0, "limit": 0, "status": nil}, 21, 20, 22},
			"the last page":           {JSON{"page": 2}, 1, 2, 22},
			"past the last page":      {JSON{"page": 3}, 0, 0, 22},
			"a limit":                 {JSON{"page": 2, "limit": 5, "status": -99}, 16, 5, 22},
			"both ends are inclusive": {JSON{"start": first + 3, "end": first + 5}, 5, 3, 3},
			"an end far away":         {JSON{"start": first + 20, "end": 1<<63 - 1}, 21, 2, 2},
			"pending":                 {JSON{"status": 0, "limit": 1}, 21, 1, 20},
			"in use":                  {JSON{"status": 1}, 1, 1, 1},
			"closed":                  {JSON{"status": -1}, 2, 1, 1},
		} {
			t.Run(name, func(t *testing.T) {
				reply := list(c.query)
				body := succeeds(t, reply)
				require.Equal(t, fmt.Sprint(c.total), reply.Header.Get("X-Total-Count"))
				require.Len(t, body["data"], c.length)
				for i, row := range body.List("data") {
					row.Has(t, all[c.newest-i].target())
				}
			})
		}
		require.Len(t, succeeds(t, list(JSON{"status": 1})).List("data")[0].Has(t, JSON{
			"apiKey": all[1].key, "permission": 3, "status": 1, "name": all[1].name, "email": "dev@example.com", "createdAt": "2026-07-15T12:00:01Z",
		}), 6)
	})
}
