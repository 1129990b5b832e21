package proxy_test

import (
	"net/http"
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
