package gateway_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestTheExampleInTheDocsPrintsWhatTheySay(t *testing.T) {
	testrig.Program(t, "curl")
	testrig.Program(t, "python3")
	const page, heading = "docs/reference/gateways.md", "## Try it"
	s := server.Start(t, server.SQLite(t))
	printed := docs.Run(t, "bash", docs.Block(t, page, heading, "bash"), "KEYLEDGER_URL="+s.URL, "KEYLEDGER_ADMIN_TOKEN="+server.Admin, "KEYLEDGER_GATEWAY_TOKEN="+server.Gateway)
	require.Equal(t, docs.Block(t, page, heading, "text"), printed)
}
