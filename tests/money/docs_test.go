package money_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestTheExamplesInTheDocsRun(t *testing.T) {
	testrig.Program(t, "curl")
	testrig.Program(t, "python3")
	const page, heading = "docs/reference/pricing.md", "## A call from start to end"
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, JSON{"costLimit": "1"})
	printed := docs.Run(t, "bash", docs.Block(t, page, heading, "bash"), "KEYLEDGER_URL="+s.URL, "KEYLEDGER_GATEWAY_TOKEN="+server.Gateway, "KEY="+key.Text("key"))
	require.JSONEq(t, docs.Block(t, page, heading, "json"), printed)
	books(t, s, key, "0.0165", "0", "0.9835")

	admin := []string{"KEYLEDGER_URL=" + s.URL, "KEYLEDGER_ADMIN_TOKEN=" + server.Admin, "KEY_ID=" + key.Text("id")}
	printed = docs.Run(t, "bash", docs.Block(t, page, "## Voiding usage", "bash"), admin...)
	require.JSONEq(t, docs.Block(t, page, "## Voiding usage", "json"), printed)
	require.Equal(t, "1", left(t, s, key))

	docs.Run(t, "bash", docs.Block(t, page, "### Your own prices and aliases", "bash"), admin...)
	s.Usage(t, JSON{"keyId": key["id"], "model": "deployment-7"}).Has(t, JSON{"pricedAs": "gpt-4o"})
}
