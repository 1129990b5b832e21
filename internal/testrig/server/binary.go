package server

import (
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
)

// binary has go build the command into its cache, so that each package's tests need not link it again.
var binary = sync.OnceValues(func() (string, error) {
	build := exec.Command("go", "tool", "-n", "keyledger")
	build.Stderr = os.Stderr
	path, err := build.Output()
	if path = bytes.TrimSpace(path); err == nil {
		// The run that builds it prints a temporary path; the next prints the one in the cache.
		if _, missing := os.Stat(string(path)); missing != nil {
			path, err = exec.Command("go", "tool", "-n", "keyledger").Output()
		}
	}
	return filepath.Clean(string(bytes.TrimSpace(path))), err
})

// NoPriceFetch keeps the binary from calling the published price list. It belongs in every environment that
// a test builds for it. A node inside the test's process fetches nothing unless it is given a source.
const NoPriceFetch = "KEYLEDGER_PRICES_URL=off"

// Command returns the real binary with these arguments, in an empty folder and with the test secrets.
func Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	testrig.Long(t)
	path, err := binary()
	require.NoError(t, err)
	command := exec.CommandContext(t.Context(), path, args...)
	inherited := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "KEYLEDGER_") })
	command.Env, command.Dir = slices.Concat(inherited, Env, []string{NoPriceFetch}), t.TempDir()
	return command
}

// Result is how a command ended.
type Result struct {
	Code           int
	Stdout, Stderr string
}

// Run runs a command to its end.
func Run(t testing.TB, command *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr strings.Builder
	command.Stdout, command.Stderr = &stdout, &stderr
	err := command.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(t, err)
	}
	return Result{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// Succeeds checks that the command did, and returns its standard output.
func (r Result) Succeeds(t testing.TB) string {
	t.Helper()
	require.Zero(t, r.Code, r.Stderr+r.Stdout)
	return r.Stdout
}

// Flags returns the storage flags for a store.
func Flags(storage node.Storage) []string {
	return []string{"--data", storage.Data, "--db", storage.DB, "--log", storage.Log}
}

// Process is the real binary serving, on the real clock.
type Process struct {
	Client
	Command *exec.Cmd
	logs    *logBuffer
	exited  chan struct{}
}

// FreeAddress returns a loopback address on which nothing listens.
func FreeAddress(t testing.TB) string {
	t.Helper()
	probe, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer probe.Close()
	return probe.Addr().String()
}

// Serve runs keyledger serve with more arguments, and waits until it is ready.
func Serve(t testing.TB, args ...string) *Process {
	t.Helper()
	address := FreeAddress(t)
	p := Spawn(t, address, Command(t, append([]string{"serve", "--listen", address}, args...)...))
	p.WaitReady(t)
	return p
}

// Spawn starts a command that will listen on an address. It is killed when the test ends.
func Spawn(t testing.TB, address string, command *exec.Cmd) *Process {
	t.Helper()
	p := &Process{Client{"http://" + address}, command, &logBuffer{}, make(chan struct{})}
	command.Stdout, command.Stderr = p.logs, p.logs
	require.NoError(t, command.Start())
	go func() {
		defer close(p.exited)
		_ = command.Wait()
	}()
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			t.Logf("%s printed:\n%s", command.Args[1:], p.Logs())
		}
	})
	return p
}

// WaitReady waits until /readyz answers 200.
func (p *Process) WaitReady(t testing.TB) {
	t.Helper()
	for deadline := time.After(time.Minute); ; {
		if response, err := httpClient.Get(p.URL + "/readyz"); err == nil { //nolint:noctx // The client has a timeout.
			_, _ = io.Copy(io.Discard, response.Body)
			if _ = response.Body.Close(); response.StatusCode == http.StatusOK {
				return
			}
		}
		select {
		case <-p.exited:
			t.Fatalf("the server exited: %s", p.Logs())
		case <-deadline:
			t.Fatalf("the server did not become ready: %s", p.Logs())
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// Kill ends the process with no warning, as kill -9 does.
func (p *Process) Kill() {
	_ = p.Command.Process.Kill() // It may have ended already.
	<-p.exited
}

// Wait returns the exit code once the process has ended.
func (p *Process) Wait() int {
	<-p.exited
	return p.Command.ProcessState.ExitCode()
}

// Logs returns all that the process has printed.
func (p *Process) Logs() string { return p.logs.String() }
