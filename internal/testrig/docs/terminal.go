package docs

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
)

// A month is final five minutes after its end, and one example waits for that.
const pasteTimeout = 8 * time.Minute

// Terminal is one bash, which keeps its variables, functions and background jobs from one example to the next.
type Terminal struct {
	// Close ends the shell and its jobs, and waits for them. The end of the test calls it.
	Close func()

	shell *exec.Cmd
	input io.Writer
	done  *bufio.Reader
}

// Pasted is what came of an example.
type Pasted struct {
	// Failed means that a command failed or used an unset variable. The terminal is then of no more use.
	Failed         bool
	Stdout, Stderr string
}

// OpenTerminal starts a shell in a folder, with env ("NAME=value") as its whole environment.
func OpenTerminal(t testing.TB, folder string, env ...string) *Terminal {
	t.Helper()
	shell := exec.Command(testrig.Program(t, "bash"), "-euo", "pipefail") //nolint:noctx // Close ends it, and its jobs with it.
	shell.Dir, shell.Env = folder, env
	input, err := shell.StdinPipe()
	require.NoError(t, err)
	done, err := shell.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, shell.Start())
	terminal := &Terminal{shell: shell, input: input, done: bufio.NewReader(done), Close: sync.OnceFunc(func() {
		_ = input.Close()
		_ = shell.Wait() // Paste has reported any failure.
	})}
	t.Cleanup(terminal.Close)
	_, err = fmt.Fprintln(input, `trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT`)
	require.NoError(t, err)
	return terminal
}

// Paste runs code, and waits for all of it but the jobs that it puts in the background.
func (term *Terminal) Paste(t testing.TB, code string) Pasted {
	t.Helper()
	script := filepath.Join(t.TempDir(), "example")
	require.NoError(t, os.WriteFile(script, []byte(code), 0o600))
	_, err := fmt.Fprintf(term.input, "source '%[1]s' </dev/null >'%[1]s.out' 2>'%[1]s.err'; echo\n", script)
	require.NoError(t, err)
	timeout := time.AfterFunc(pasteTimeout, func() { _ = term.shell.Process.Signal(syscall.SIGTERM) })
	defer timeout.Stop()
	_, ended := term.done.ReadString('\n')

	read := func(suffix string) string {
		text, err := os.ReadFile(script + suffix)
		require.NoError(t, err)
		return string(text)
	}
	pasted := Pasted{Stdout: read(".out"), Stderr: read(".err")}
	// An unset variable in a command substitution ends only the subshell.
	pasted.Failed = ended != nil || strings.Contains(pasted.Stderr, "unbound variable")
	return pasted
}
