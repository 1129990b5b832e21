package proxy_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

func TestTheGuideRunsFromAnEmptyFolder(t *testing.T) {
	testrig.Program(t, "curl")
	testrig.Program(t, "jq")
	const page = "docs/guides/resell-llm-access.md"
	require.Equal(t, "keyledger serve\n", docs.Block(t, page, "## 1. Start the server", "sh"))
	address, serve := server.FreeAddress(t), server.Command(t, "serve")
	serve.Env = []string{"KEYLEDGER_LISTEN=" + address}
	ledger := server.Spawn(t, address, serve)
	ledger.WaitReady(t)

	script, printed := []string{`cd "$FOLDER"`}, ""
	for _, step := range []string{
		"## 1. Start the server", "## 2. Store your provider's key", "## 3. Open a customer's account", "## 4. Make a call", "## 5. Read the bill",
		"## 6. Record a payment", "## 7. Send the statement",
	} {
		script = append(script, docs.Block(t, page, step, "bash"))
		if step > "## 4" {
			printed += docs.Block(t, page, step, "text")
		}
	}
	require.Equal(t, printed, docs.Run(t, "bash", strings.Join(script, "\n"),
		"FOLDER="+serve.Dir, "KEYLEDGER_URL="+ledger.URL, "PROVIDER_URL="+provider.Start(t).URL+"/v1", "PROVIDER_KEY="+provider.Credential))
}
