package proxy_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestTheFirstRefusalForMoneyCrossesAHundredPercent(t *testing.T) {
	s := open(t, server.SQLite(t))
	account := s.Account(t, JSON{"funds": "0.001"})
	key := s.Key(t, account, nil)
	for range 3 {
		s.post(t, key, "/proxy/openai/chat/completions", chat("Hello", JSON{"max_tokens": 16000})).Expect(t, http.StatusPaymentRequired)
	}
	crossed := s.Events(t, "type=ThresholdCrossed&account="+account.Text("id"))
	require.Len(t, crossed, 1)
	crossed[0].Object("data").Has(t, JSON{"meter": "funds", "percent": 100})
	s.audit(t)
}

func TestARefusalCrossesTheLimitThatCausedItWhateverOtherKeysHold(t *testing.T) {
	s := open(t, server.SQLite(t))
	account := s.Account(t, JSON{"funds": "0.015"})
	wait, _ := stall(t)
	begin(t, s.URL+chatPath, s.Key(t, account, nil), s.Will(Script{Stall: wait}))
	limited := s.Key(t, account, JSON{"costLimit": "0.001"})
	refused(t, s.post(t, limited, chatPath, chat("Hello", nil)), http.StatusPaymentRequired, "COST_LIMIT_EXCEEDED")
	s.last(t, limited, "ThresholdCrossed").Has(t, JSON{"meter": "cost", "keyId": limited["id"], "percent": 100})
	s.audit(t)
}

func TestTheBetaHeaderForALongContextRaisesTheHold(t *testing.T) {
	s := open(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	body := chat(strings.Repeat("a", 300_000), JSON{"model": "claude-haiku-4-5"})
	for beta, held := range map[string]string{"other": "0.205", "other,context-1m-2025-08-07": "0.305088"} {
		s.Do(t, server.Request{
			Method: http.MethodPost, Path: "/proxy/anthropic/v1/messages", Token: key.Text("key"), Body: body, Header: map[string]string{"Anthropic-Beta": beta},
		}).Expect(t, http.StatusOK)
		s.last(t, key, "RequestAdmitted").Object("hold").Has(t, JSON{"amount": held})
	}
}
