package demo

import (
	"context"
	"math"
	"net/http"
)

// The operator's side of the story: settings, payments and corrections.

func (s *story) setUp(ctx context.Context) {
	s.asAdmin(ctx, http.MethodPut, "/v1/prices/own", fields{
		"in-house-70b": fields{"input_cost_per_token": "0.0000006", "output_cost_per_token": "0.0000018"}, "support-model": fields{"sameAs": "gpt-5-mini"},
	})
	s.asAdmin(ctx, http.MethodPut, "/v1/endpoints/quotes", fields{"path": "/quotes", "resource": "quotes", "action": "read", "credits": 1})
	s.asAdmin(ctx, http.MethodPut, "/v1/endpoints/history", fields{
		"path": "/history", "resource": "history", "action": "read", "credits": 5, "startParam": "from", "endParam": "to",
	})
	s.asAdmin(ctx, http.MethodPost, "/v1/tokens", fields{"name": "bookkeeping", "role": "auditor"})
	s.asAdmin(ctx, http.MethodPost, "/v1/tokens", fields{"name": "edge gateway", "role": "gateway"})
}

func (s *story) pay(ctx context.Context, to account, amount float64, reason string) {
	s.asAdmin(ctx, http.MethodPost, "/v1/accounts/"+to.ID+"/funds", fields{"amount": amount, "reason": reason})
}

// correct leaves a charge that has a warning, and one that has been voided.
func (s *story) correct(ctx context.Context) {
	record := func(id, tier string) fields {
		return fields{"id": id, "keyId": s.assistant.ID, "model": "gpt-5", "serviceTier": tier, "usage": fields{"inputTokens": 120_000, "outputTokens": 9000}}
	}
	s.report(ctx, []fields{record("on-a-new-tier", "scale"), record("sent-twice", "standard")})
	s.asAdmin(ctx, http.MethodPost, "/v1/usage/void", fields{"keyId": s.assistant.ID, "ids": []string{"sent-twice"}, "reason": "Reported twice"})
}

// runLow withdraws all but about a tenth of what an account began with.
func (s *story) runLow(ctx context.Context, low account, began float64) {
	var now struct {
		Funds float64 `json:"funds,string"`
	}
	s.asAdmin(ctx, http.MethodGet, "/v1/accounts/"+low.ID, nil).decode(&now)
	if extra := math.Floor(now.Funds - began/10); extra > 0 {
		s.pay(ctx, low, -extra, "Part refunded")
	}
}
