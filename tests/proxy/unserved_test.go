package proxy_test

import (
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestACallThatTheProviderMayBillIsBookedAtNoCost(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	const (
		created   = `data: {"type":"response.created","response":{"usage":null}}` + "\n\n"
		reasoning = `data: {"type":"response.output_item.added","item":{"type":"reasoning"}}` + "\n\n"
		failure   = `data: {"type":"error","code":"server_is_overloaded"}` + "\n\n"
	)
	for name, c := range map[string]struct {
		script Script
		booked bool
	}{
		"no reply to a whole request":        {Script{Break: true, BreakAt: -1}, true},
		"a break while the model reasons":    {Script{Body: created + reasoning + word, Break: true, BreakAt: len(created + reasoning)}, true},
		"an error while the model reasons":   {Script{Body: created + reasoning + failure}, true},
		"the timeout of a gateway before it": {Script{Status: 524, Body: "{}"}, true},
		"an error before the model began":    {Script{Body: created + failure}, false},
		"a refusal":                          {Script{Status: 500, Body: "{}"}, false},
	} {
		key := s.Key(t, s.Account(t, JSON{"funds": "100", "priceMultiplier": "2"}), nil)
		if reply, err := try(t, s.URL+"/proxy/openai/responses", key, JSON{"model": "gpt-4o", "stream": true, "input": s.Will(c.script)}); err == nil {
			_, _ = io.Copy(io.Discard, reply.Body)
		}
		s.expectBooks(t, key, "0", "0")
		records := s.Events(t, "type=UsageRecorded&account="+key.Text("accountId"))
		if !c.booked {
			require.Empty(t, records, name)
			continue
		}
		require.Len(t, records, 1, name)
		record := records[0].Object("data").Has(t, JSON{"cost": "0", "unserved": "failed", "model": "gpt-4o"})
		require.Regexp(t, `^0\.010\d+$`, record["listCost"], name)
		require.Len(t, record["warnings"], 1, name)
	}
	s.audit(t)
}

func TestACallThatOutlivesItsHoldIsBookedAsLostAndThenPutRight(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	key := s.prepaid(t, "1")
	wait, resume := stall(t)
	reply := begin(t, s.URL+chatPath, key, s.Will(Script{Stall: wait}))
	id := reply.Header.Get("Keyledger-Call-Id")
	s.Admin(t, http.MethodPatch, "/v1/accounts/"+key.Text("accountId"), JSON{"priceMultiplier": "3"}).Expect(t, http.StatusOK)
	find := func(want ...string) {
		t.Helper()
		found := s.Admin(t, http.MethodPost, "/v1/usage/find", JSON{"keyId": key["id"], "ids": []string{id, id + "-r2"}})
		found.Expect(t, http.StatusOK).Has(t, JSON{"results": []JSON{{"id": id, "status": want[0]}, {"id": id + "-r2", "status": want[1]}}})
	}
	find("unused", "unused")

	s.Clock.Advance(17 * time.Minute)
	find("recorded", "unused")
	s.last(t, key, "UsageRecorded").Has(t, JSON{"cost": "0", "unserved": "lost"})

	resume()
	_, err := io.ReadAll(reply.Body)
	require.NoError(t, err)
	find("voided", "recorded")
	s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"requests": 1, "cost": callCost, "listCost": callCost})
	s.audit(t)
}
