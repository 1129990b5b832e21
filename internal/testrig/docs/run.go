package docs

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
)

// interpreters holds the command line that runs a file, by the language that a fence names.
var interpreters = map[string][]string{
	"bash":       {"bash", "-euo", "pipefail"},
	"sh":         {"bash", "-euo", "pipefail"},
	"python":     {"python3"},
	"node":       {"node"},
	"js":         {"node"},
	"javascript": {"node"},
	"php":        {"php"},
}

// Run runs code in an empty folder, with env ("NAME=value") added to the environment, and returns its
// standard output. It fails the test if the code fails, and skips it if the interpreter is missing.
func Run(t testing.TB, language, code string, env ...string) string {
	t.Helper()
	interpreter, known := interpreters[language]
	require.True(t, known, "no interpreter for %q", language)
	script := filepath.Join(t.TempDir(), "example")
	require.NoError(t, os.WriteFile(script, []byte(code), 0o600))

	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, testrig.Program(t, interpreter[0]), interpreter[1:]...)
	command.Args = append(command.Args, script)
	command.Dir = t.TempDir()
	// A developer's proxy cannot reach a test's server.
	command.Env = append(append(os.Environ(), "no_proxy=127.0.0.1,localhost", "NO_PROXY=127.0.0.1,localhost"), env...)
	command.WaitDelay = time.Second
	var stdout, stderr strings.Builder
	command.Stdout, command.Stderr = &stdout, &stderr
	err := command.Run()
	require.NoError(t, err, "the %s example failed\n%s\nstdout: %s\nstderr: %s", language, code, &stdout, &stderr)
	return stdout.String()
}
