package money_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// modelName is long, so that a short list fills more than one append.
func modelName(vendor string, i int) string {
	return fmt.Sprintf("%s/%04d/%s", vendor, i, strings.Repeat("𝛼", 110))
}

func madeUpList(vendor string, models int) JSON {
	list := JSON{"last_updated": "today", "painter": JSON{"output_cost_per_image": 0.04}}
	for i := range models {
		list[modelName(vendor, i)] = JSON{"input_cost_per_token": json.Number(fmt.Sprintf("%de-9", i+1)), "mode": "embedding"}
	}
	return list
}

func TestImportingPrices(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes, key := []*server.Server{s, s.Another(t)}, s.Key(t, nil, nil)
		cost := func(s *server.Server, model string) any {
			return s.Usage(t, JSON{"keyId": key["id"], "model": model})["cost"]
		}

		t.Run("a list larger than one append goes in whole, and once", func(t *testing.T) {
			list := madeUpList("a", 2300)
			putPrices(t, s, list).Has(t, JSON{"models": 2300, "skipped": 2})
			history := s.Events(t, "")
			stored, err := json.Marshal(history)
			require.NoError(t, err)
			require.Greater(t, len(stored), eventlog.MaxAppendBytes)
			putPrices(t, nodes[1], list).Has(t, JSON{"models": 2300, "skipped": 2})
			s.Get(t, "/v1/events?after="+history[len(history)-1].Text("position")).Has(t, JSON{"items": []JSON{}})
			require.Equal(t, []any{"0.000000001", "0.0000023"}, []any{cost(nodes[1], modelName("a", 0)), cost(nodes[1], modelName("a", 2299))})
		})

		t.Run("two nodes' lists at once both go in whole", func(t *testing.T) {
			vendors := []string{"b", "c"}
			testrig.Parallel(2, func(i int) JSON { return putPrices(t, nodes[i], madeUpList(vendors[i], 600)) })
			for _, vendor := range vendors {
				require.Equal(t, []any{"0.000000001", "0.0000006"}, []any{cost(s, modelName(vendor, 0)), cost(s, modelName(vendor, 599))})
			}
		})

		t.Run("a new price replaces a model's whole entry, and no past cost", func(t *testing.T) {
			key := s.Key(t, nil, JSON{"costLimit": "1"})
			s.Usage(t, JSON{"keyId": key["id"]}).Has(t, JSON{"cost": "0.000003"})
			s.Get(t, "/v1/prices?model=claude-sonnet-4-5").List("items")[0].Has(t, JSON{"builtIn": true})
			putPrices(t, s, JSON{"claude-sonnet-4-5": JSON{"input_cost_per_token": 0.5}})
			nodes[1].Get(t, "/v1/prices?model=claude-sonnet-4-5").Has(t, JSON{"next": nil, "items": []JSON{
				{"model": "claude-sonnet-4-5", "builtIn": false, "bands": []JSON{{"serviceTier": "standard", "above": 0, "input": "0.5"}}},
			}})
			nodes[1].Usage(t, JSON{"keyId": key["id"]}).Has(t, JSON{"cost": "0.5"})
			require.Zero(t, applyPrices(t, s))
			books(t, s, key, "0.500003", "0", "0.499997")
		})

		t.Run("a bad list changes nothing", func(t *testing.T) {
			list := JSON{"good": JSON{"input_cost_per_token": 1}, "wrong": JSON{"input_cost_per_token": -1}}
			s.Admin(t, http.MethodPut, "/v1/prices", list).Expect(t, http.StatusBadRequest).Has(t, JSON{"detail": "wrong.input_cost_per_token must not be negative"})
			s.Do(t, server.Request{Method: http.MethodPut, Path: "/v1/prices", Token: server.Gateway, Body: JSON{"good": list["good"]}}).Expect(t, http.StatusForbidden)
			s.Get(t, "/v1/prices?model=good").Has(t, JSON{"items": []JSON{}})
		})
	})
}
