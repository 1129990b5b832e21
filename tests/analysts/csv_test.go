package analysts_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func csvPath(key server.JSON) string { return "/v1/keys/" + key.Text("id") + "/usage?format=csv" }

func readCSV(t *testing.T, s *server.Server, path string) [][]string {
	t.Helper()
	reply := s.Admin(t, http.MethodGet, path, nil)
	require.Equal(t, http.StatusOK, reply.Status, reply.Text)
	require.Equal(t, "text/csv; charset=utf-8", reply.Header.Get("Content-Type"))
	rows, err := csv.NewReader(strings.NewReader(reply.Text)).ReadAll()
	require.NoError(t, err)
	require.Equal(t, "day,model,requests,inputTokens,outputTokens,cacheCreateTokens,cacheReadTokens,cost,unpricedRequests,listCost", strings.Join(rows[0], ","))
	return rows[1:]
}

func TestAModelsNameStaysTextInASpreadsheet(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for name, cell := range map[string]string{
		"=cmd()": "'=cmd()", "+1": "'+1", "-1": "'-1", "@sum(A1)": "'@sum(A1)", "＝cmd()": "'＝cmd()",
		"a; =cmd()": "a;' =cmd()", "\u3000=cmd()": "'\u3000=cmd()", "\ufeff=cmd()": "'\ufeff=cmd()", `"=cmd()`: `'"=cmd()`,
		"a;=cmd()": "a;'=cmd()", `a",=cmd()`: `a",=cmd()`, "gpt-4=o": "gpt-4=o", "模型": "模型",
	} {
		key := s.Key(t, nil, nil)
		s.Usage(t, server.JSON{"keyId": key["id"], "model": name}).Has(t, server.JSON{"status": "recorded"})
		require.Equal(t, [][]string{{"2026-07-15", cell, "1", "1", "0", "0", "0", "", "1", ""}}, readCSV(t, s, csvPath(key)))
	}
	s.Usage(t, server.JSON{"keyId": s.Key(t, nil, nil)["id"], "model": "a\r=cmd()"}).Has(t, server.JSON{"status": "rejected"})
}

func TestTheCSVHasEveryRowOnce(t *testing.T) {
	eachDatabase(t, func(t *testing.T, s *server.Server) {
		key := s.Key(t, nil, nil)
		require.Empty(t, readCSV(t, s, csvPath(key)))
		usage := make([]server.JSON, 1000)
		want := [][]string{{"2026-07-14", "claude-sonnet-4-5", "1", "1", "0", "0", "0", "0.000003", "0", "0.000003"}}
		for i := range usage {
			model := fmt.Sprintf("m%04d", i)
			usage[i] = server.JSON{"id": model, "keyId": key["id"], "model": model, "cost": "0.000000000001", "usage": server.JSON{
				"inputTokens": 1, "outputTokens": 2, "cacheCreateTokens": 3, "cacheReadTokens": 4,
			}}
			want = append(want, []string{"2026-07-15", model, "1", "1", "2", "3", "4", "0.000000000001", "0", "0.000000000001"})
		}
		s.Admin(t, http.MethodPost, "/v1/usage", server.JSON{"records": usage}).Expect(t, http.StatusOK)
		s.Usage(t, server.JSON{"keyId": key["id"], "at": "2026-07-14T00:00:00Z"})

		require.Equal(t, want, readCSV(t, s, csvPath(key)))
		require.Equal(t, want[:1], readCSV(t, s, csvPath(key)+"&to=2026-07-14"))
		s.Admin(t, http.MethodGet, csvPath(key)+"&limit=5", nil).Expect(t, http.StatusBadRequest)
		s.Admin(t, http.MethodGet, "/v1/keys/unknown/usage?format=csv", nil).Expect(t, http.StatusNotFound)
	})
}
