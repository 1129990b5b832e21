package selling_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestTheExamplesInTheDocsPrintWhatTheySay(t *testing.T) {
	testrig.Program(t, "curl")
	testrig.Program(t, "python3")
	const page, heading = "docs/reference/selling.md", "# Selling"
	s := server.Start(t, server.SQLite(t))
	script := strings.Join(docs.Blocks(t, page, heading, "bash"), "")
	printed := docs.Run(t, "bash", script, "KEYLEDGER_URL="+s.URL, "KEYLEDGER_ADMIN_TOKEN="+server.Admin)
	require.Equal(t, strings.Join(docs.Blocks(t, page, heading, "text"), ""), printed)
}
