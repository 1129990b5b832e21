package money_test

import (
	"testing"

	"keyledger/internal/testrig/server"
)

func TestEveryViewCountsASecondModel(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	bearer := s.Partner(t, "create", JSON{"name": "shop"}).Text("apiKey")
	shows := func(cost string, dollars float64, unpriced int) {
		t.Helper()
		s.Partner(t, "usage", JSON{"key_name": "shop"}).Has(t, JSON{"totalCost": dollars})
		s.Partner(t, "usage-details", JSON{"key_name": "shop"}).Object("totalStats").Has(t, JSON{"requests": 1, "inputTokens": 3000, "cost": dollars})
		overview := s.Get(t, "/v1/overview").Has(t, JSON{"unpricedRecords": unpriced})
		overview.Object("total").Has(t, JSON{"cost": cost})
	}
	s.Usage(t, advised("new").With(JSON{"key": bearer}))
	shows("0.003", 0.003, 1)
	putOwn(t, s, JSON{"new": JSON{"sameAs": "claude-opus-4-6"}})
	applyPrices(t, s)
	shows("0.013", 0.013, 0)
	s.Get(t, "/v1/overview").Has(t, JSON{"topModels": []JSON{
		{"model": "new", "requests": 0, "cost": "0.01"}, {"model": "claude-sonnet-4-6", "requests": 1, "cost": "0.003"},
	}})
}
