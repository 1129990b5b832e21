// Package format_test opens ledgers that releases have stored. Each folder in testdata is one release's
// files, exactly as it wrote them, and is never changed.
package format_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/audit"
	"keyledger/internal/app/node"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

func keyledger(t *testing.T, storage node.Storage, args ...string) string {
	t.Helper()
	return server.Run(t, server.Command(t, append(args, server.Flags(storage)...)...)).Succeeds(t)
}

// packedLog is a sample's events.db as its own release packed it.
const packedLog = "events-packed.db"

func pack(t *testing.T, storage node.Storage) {
	require.Regexp(t, `^Packed \d\d+ events`, keyledger(t, storage, "pack", "--older-than", "0s"))
}

func typesIn(events []JSON) []string {
	types := map[string]bool{}
	for _, event := range events {
		types[event.Text("type")] = true
	}
	return slices.Sorted(maps.Keys(types))
}

func TestEveryReleasedSampleStillOpensWhole(t *testing.T) {
	folders, err := filepath.Glob("testdata/*")
	require.NoError(t, err)
	require.NotEmpty(t, folders)
	for _, folder := range folders {
		absolute, err := filepath.Abs(folder)
		require.NoError(t, err)
		t.Run(filepath.Base(folder), func(t *testing.T) { checkSample(t, absolute) })
	}
}

func TestEveryTypeOfEventIsInAStoredSample(t *testing.T) {
	exports, err := filepath.Glob("testdata/*/export.jsonl")
	require.NoError(t, err)
	var stored []JSON
	for _, export := range exports {
		file, err := os.Open(export)
		require.NoError(t, err)
		defer file.Close()
		for page, err := range audit.ReadExport(file) {
			require.NoError(t, err)
			for _, event := range page {
				stored = append(stored, JSON{"type": event.Type})
			}
		}
	}
	require.Equal(t, history.EventTypes(), typesIn(stored), "add a sample: go test ./tests/format -run ThisRelease -write-sample $PWD/tests/format/testdata/N")
}

func checkSample(t *testing.T, folder string) {
	in := func(name string) string { return filepath.Join(folder, name) }
	read := func(name string) []byte {
		content, err := os.ReadFile(in(name))
		require.NoError(t, err)
		return content
	}
	var told credentials
	require.NoError(t, json.Unmarshal(read("credentials.json"), &told))
	check := func(t *testing.T, storage node.Storage) {
		assert.Equal(t, string(read("export.jsonl")), keyledger(t, storage, "audit", "export"), "the same bytes and hashes")
		s := server.Start(t, storage)
		s.Clock.Advance(time.Hour)
		checkStatements(t, s, told)
		checkLedger(t, s, told)
		keyledger(t, storage, "audit", "verify", "--checkpoint", in("checkpoint.json"))
	}
	t.Run("its export", func(t *testing.T) {
		server.Run(t, server.Command(t, "audit", "verify", "--file", in("export.jsonl"), "--checkpoint", in("checkpoint.json"))).Succeeds(t)
	})
	dataFolder := func(t *testing.T, log string) node.Storage {
		storage := server.SQLite(t)
		require.NoError(t, os.WriteFile(filepath.Join(storage.Data, "events.db"), read(log), 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(storage.Data, "views.db"), read("views.db"), 0o600))
		return storage
	}
	t.Run("its data folder", func(t *testing.T) { check(t, dataFolder(t, "events.db")) })
	t.Run("its data folder, packed now", func(t *testing.T) {
		storage := dataFolder(t, "events.db")
		pack(t, storage)
		check(t, storage)
	})
	if filepath.Base(folder) != "1" { // The first release could not pack.
		t.Run("its packed log", func(t *testing.T) {
			storage := dataFolder(t, packedLog)
			require.Equal(t, "There was nothing to pack.\n", keyledger(t, storage, "pack", "--older-than", "0s"))
			check(t, storage)
		})
	}
	t.Run("its backup", func(t *testing.T) {
		server.EachStorage(t, func(t *testing.T, storage node.Storage) {
			keyledger(t, storage, "restore", in("backup"))
			check(t, storage)
		})
	})
}

// checkStatements reads the month that the sample was written in, when there were no statements.
func checkStatements(t *testing.T, s *server.Server, told credentials) {
	s.Get(t, "/v1/accounts/"+told.Standard+"/statements/2026-07").Has(t, JSON{
		"name": "Example 示例", "admittedRequests": 2, "cost": "0.0503", "listCost": "0.0503", "unpricedRequests": 0, "funds": nil,
		"credit": JSON{"opening": 0, "granted": 100, "spent": 14, "refunded": 0, "closing": 86},
	})
	accounts := s.Get(t, "/v1/statements/2026-07").List("items")
	require.GreaterOrEqual(t, len(accounts), 4)
	export := keyledger(t, s.Storage, "audit", "export")
	for _, account := range accounts {
		statement, err := audit.ReadStatement(strings.NewReader(s.Admin(t, "GET", "/v1/accounts/"+account.Text("accountId")+"/statements/2026-07", nil).Text))
		require.NoError(t, err)
		report, err := audit.VerifyStatement(t.Context(), strings.NewReader(export), nil, statement)
		require.NoError(t, err)
		require.NoError(t, report.Err())
	}
}

// repeatable makes requests that count the first time and never again, so their hashes must stay the same.
func repeatable(t *testing.T, s *server.Server, told credentials) {
	send := func(path string, body JSON) JSON {
		request := server.Request{Method: "POST", Path: path, Token: server.Admin, Body: body, Header: map[string]string{"Idempotency-Key": "once"}}
		return s.Do(t, request).Expect(t, http.StatusOK)
	}
	send("/v1/accounts/"+told.Standard+"/credit", JSON{"amount": -10, "reason": "A correction"}).Has(t, JSON{"credit": 90})
	verdict := send("/v1/verify", JSON{"key": told.Bearer, "credits": 4, "resource": "chat", "model": "gpt-5", "hold": JSON{"amount": "2"}})
	verdict.Has(t, JSON{"code": "VALID", "remaining": JSON{"quota": 999, "credit": 86, "cost": "48"}})
	s.Usage(t, JSON{
		"id": "call-1", "keyId": told.KeyID, "holdId": verdict["holdId"], "at": "2026-06-30T16:00:00Z",
		"usage": JSON{"inputTokens": 12000, "outputTokens": 800, "cacheReadTokens": 1000},
	}).Has(t, JSON{"cost": "0.0483"})
}

func useSubKey(t *testing.T, s *server.Server, told credentials) JSON {
	return s.Verify(t, JSON{"signed": s.Proof(told.SubKey, told.SubSecret), "resource": "quotes"}).Has(t, JSON{"code": "VALID"})
}

func checkLedger(t *testing.T, s *server.Server, told credentials) {
	repeatable(t, s, told)
	s.Get(t, "/v1/accounts/"+told.Standard).Has(t, JSON{
		"name": "Example 示例", "credit": 86, "totalCredit": 100, "usedQuota": 2, "cost": "0.0503", "heldCost": "0", "keyCount": 1,
	})
	s.Get(t, "/v1/keys/"+told.KeyID+"/usage").List("items")[0].Has(t, JSON{"day": "2026-07-01", "cost": "0.0483"})
	s.Do(t, server.Request{Method: "GET", Path: "/v1/self", Token: told.Bearer}).Expect(t, http.StatusOK).Has(t, JSON{"keyId": told.KeyID})
	s.Get(t, "/v1/accounts/"+told.Erased).Has(t, JSON{"status": "erased", "name": "", "credit": 3})
	s.Get(t, "/v1/orders/"+told.Order).Has(t, JSON{"status": "Partial", "delivered": 25, "startCount": 7, "itemId": "123456"})
	s.Admin(t, "POST", "/v1/orders/"+told.Order+"/progress", JSON{"delivered": 25, "status": "Partial"}).Expect(t, http.StatusOK)
	s.Verify(t, JSON{"key": merchantKey}).Object("remaining").Has(t, JSON{"credit": 75})
	s.Partner(t, "usage", JSON{"key_name": "app"}).Has(t, JSON{"keyId": told.PartnerKey, "totalCostLimit": 100})
	useSubKey(t, s, told).Object("remaining").Has(t, JSON{"quota": 198})
	s.Do(t, server.Request{Method: "GET", Path: "/v1/endpoints", Token: told.Token}).Expect(t, http.StatusOK).List("items")[0].Has(t, JSON{"path": "/chat"})
	s.SignIn(t, "KEPT-user")
}
