package cli_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestANamedFileOfSettingsReplacesDotEnvAndMustExist(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, ".env"), []byte("KEYLEDGER_DATA=ordinary\n"), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "named.env"), []byte("KEYLEDGER_DATA=named\n"), 0o600))
	for file, complaint := range map[string]string{
		"":             "there is no ledger in ordinary",
		"named.env":    "there is no ledger in named",
		"misspelt.env": "KEYLEDGER_ENV_FILE names misspelt.env, and there is no such file",
		".":            "KEYLEDGER_ENV_FILE names ., and there is no such file",
	} {
		command := fresh(t, folder, "timezone")
		command.Env = append(command.Env, "KEYLEDGER_ENV_FILE="+file)
		assert.Contains(t, server.Run(t, command).Stderr, complaint)
	}
}
