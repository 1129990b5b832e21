package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestCommandsWorkWithNoTemporaryFolder(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	key, backup := s.Key(t, nil, nil), filepath.Join(t.TempDir(), "backup")
	usage := `{"id": "u", "keyId": "` + key.Text("id") + `", "model": "claude-sonnet-4-5", "inputTokens": 1}` + "\n"
	for _, args := range [][]string{
		{"usage", "import", "-", "--url", s.URL}, {"audit", "verify"}, {"rebuild"}, {"backup", backup}, {"restore", backup, "--dry-run"},
	} {
		command := server.Command(t, args...)
		command.Env = append(command.Env, "TMPDIR="+filepath.Join(command.Dir, "missing"), "KEYLEDGER_DATA="+s.Storage.Data)
		command.Stdin = strings.NewReader(usage)
		server.Run(t, command).Succeeds(t)
	}
	files, err := os.ReadDir(s.Storage.Data)
	require.NoError(t, err)
	for _, file := range files {
		assert.Regexp(t, `^(events|views)\.db`, file.Name())
	}
}
