package partner_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestKeys(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		notFound := func(t *testing.T, params JSON) {
			t.Helper()
			for _, route := range routes[1:] {
				refused(t, call(t, s, route, params), http.StatusNotFound, 1002, "API Key not found")
			}
		}
		inUse := func(t *testing.T, name string) {
			t.Helper()
			refused(t, call(t, s, "create", JSON{"name": name}), http.StatusBadRequest, 1001, "name is already in use")
		}

		t.Run("a new key works at once, for claude alone, up to its limit", func(t *testing.T) {
			key := create(t, s, JSON{"name": "  应用 one ", "totalCostLimit": 1}).Has(t, JSON{"keyName": "应用 one"})
			require.Len(t, key, 3)
			require.Regexp(t, `^cr_[0-9a-f]{64}$`, key["apiKey"])
			require.Regexp(t, `^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`, key["keyId"])
			s.Get(t, "/v1/keys/"+key.Text("keyId")).Has(t, JSON{"name": "应用 one", "status": "active", "costLimit": "1", "labels": JSON{"tag": "uni-agent", "boundTo": "FoxCode"}})
			for resource, code := range map[string]string{"claude": "VALID", "gemini": "FORBIDDEN", "": "FORBIDDEN"} {
				s.Verify(t, JSON{"key": key["apiKey"], "resource": resource}).Has(t, JSON{"code": code})
			}
			s.Usage(t, JSON{"key": key["apiKey"], "cost": "1"})
			s.Verify(t, JSON{"key": key["apiKey"], "resource": "claude"}).Has(t, JSON{"code": "COST_LIMIT_EXCEEDED"})
			require.NotContains(t, s.Admin(t, http.MethodGet, "/v1/events", nil).Text+s.Logs(), key["apiKey"])
		})

		t.Run("a limit reads back as it was meant", func(t *testing.T) {
			for sent, want := range map[any]string{
				nil: "0", "": "0", " ": "0", 0: "0", "0.0": "0", 12.5: "12.5", " 12.50 ": "12.5", json.Number("1e2"): "100",
				"0.33333333333333": "0.333333333333", "0.0000001": "0.0000001",
			} {
				key := create(t, s, JSON{"totalCostLimit": sent})
				data(t, call(t, s, "usage", JSON{"key_id": key["keyId"]})).Has(t, JSON{"totalCostLimit": json.Number(want)})
				s.Verify(t, JSON{"key": key["apiKey"], "resource": "claude"}).Has(t, JSON{"code": "VALID"})
			}
		})

		t.Run("bad input makes nothing", func(t *testing.T) {
			before := len(s.Events(t, ""))
			bad := func(params JSON, msg string) {
				t.Helper()
				refused(t, call(t, s, "create", params), http.StatusBadRequest, 1001, msg)
			}
			for _, params := range []JSON{{}, {"name": ""}, {"name": " \t"}, {"name": 5}, {"name": nil}, {"name": true}} {
				bad(params, "name is required and must be a non-empty string")
			}
			bad(JSON{"name": strings.Repeat("应", 101)}, "name must be at most 100 characters")
			bad(JSON{"name": "a\nb"}, "name must not contain control characters")
			for _, limit := range []any{-1, "-0.01", "ten", "NaN", "Infinity", "1,000", true, false} {
				bad(JSON{"name": "refused", "totalCostLimit": limit}, "totalCostLimit must be a non-negative number")
			}
			bad(JSON{"name": "refused", "totalCostLimit": "1e13"}, "totalCostLimit must be at most 1000000000000 dollars")
			for _, limit := range []json.Number{"1e-13", "-1e-13", "1.0000000000000001e-13"} {
				bad(JSON{"name": "refused", "totalCostLimit": limit}, "totalCostLimit must be 0, for no limit, or at least 0.000000000001")
			}
			require.Len(t, s.Events(t, ""), before)
			create(t, s, JSON{"name": "refused"})
			create(t, s, JSON{"name": strings.Repeat("应", 100)})
		})

		t.Run("one of many parallel requests, over two nodes, gets a name", func(t *testing.T) {
			nodes, name := []*server.Server{s, s.Another(t)}, server.Unique()
			replies := testrig.Parallel(8, func(i int) server.Reply { return call(t, nodes[i%2], "create", JSON{"name": name}) })
			var made []JSON
			for _, reply := range replies {
				if reply.Status == http.StatusOK {
					made = append(made, data(t, reply))
				} else {
					refused(t, reply, http.StatusBadRequest, 1001, "name is already in use")
				}
			}
			require.Len(t, made, 1)
			data(t, call(t, s, "usage", JSON{"key_name": name})).Has(t, JSON{"keyId": made[0]["keyId"]})
			inUse(t, " "+name+" ")
			create(t, s, JSON{"name": strings.ToUpper(name)})
		})

		t.Run("a disabled key keeps its name, and a deleted or erased one frees it", func(t *testing.T) {
			key := create(t, s, nil)
			name, path := key.Text("keyName"), "/v1/keys/"+key.Text("keyId")
			s.Usage(t, JSON{"keyId": key["keyId"], "cost": "2"})
			s.Admin(t, http.MethodPost, path+"/disable", nil).Expect(t, http.StatusOK)
			inUse(t, name)
			data(t, call(t, s, "usage", JSON{"key_name": name})).Has(t, JSON{"totalCost": 2})

			s.Admin(t, http.MethodDelete, path, nil).Expect(t, http.StatusNoContent)
			notFound(t, JSON{"key_name": name})
			notFound(t, JSON{"key_id": key["keyId"]})
			second := create(t, s, JSON{"name": name})
			data(t, call(t, s, "usage", JSON{"key_name": name})).Has(t, JSON{"keyId": second["keyId"], "totalCost": 0})

			account := s.Get(t, "/v1/keys/"+second.Text("keyId")).Text("accountId")
			s.Admin(t, http.MethodPost, "/v1/accounts/"+account+"/erase", nil).Expect(t, http.StatusOK)
			notFound(t, JSON{"key_name": name})
			notFound(t, JSON{"key_id": second["keyId"]})
			create(t, s, JSON{"name": name})
		})

		t.Run("a rename through /v1 moves the name", func(t *testing.T) {
			key, other, name := create(t, s, nil), create(t, s, nil), server.Unique()
			path := "/v1/keys/" + key.Text("keyId")
			s.Admin(t, http.MethodPatch, path, JSON{"name": other["keyName"]}).Expect(t, http.StatusConflict)
			s.Admin(t, http.MethodPatch, path, JSON{"name": name}).Expect(t, http.StatusOK)
			data(t, call(t, s, "usage", JSON{"key_name": name})).Has(t, JSON{"keyId": key["keyId"], "keyName": name})
			inUse(t, name)
			notFound(t, JSON{"key_name": key["keyName"]})
			create(t, s, JSON{"name": key["keyName"]})
		})

		t.Run("a query finds partner keys, by id before name", func(t *testing.T) {
			key, other, standard := create(t, s, nil), create(t, s, nil), s.Key(t, nil, nil)
			for _, route := range routes[1:] {
				for _, params := range []JSON{{"key_id": key["keyId"], "key_name": other["keyName"]}, {"key_id": "", "key_name": " " + key.Text("keyName")}} {
					data(t, call(t, s, route, params)).Has(t, JSON{"keyId": key["keyId"], "keyName": key["keyName"]})
				}
				for _, params := range []JSON{{}, {"key_name": " "}, {"key_name": nil, "key_id": nil}} {
					refused(t, call(t, s, route, params), http.StatusBadRequest, 1001, "key_name is required")
				}
			}
			for _, params := range []JSON{
				{"key_name": "%"}, {"key_name": strings.Repeat("x", 200)}, {"key_id": "unknown", "key_name": key["keyName"]},
				{"key_id": standard["id"]}, {"key_name": standard["name"]},
			} {
				notFound(t, params)
			}
		})
	})
}
