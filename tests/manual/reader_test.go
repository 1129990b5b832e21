package manual_test

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

const defaultAddress = "127.0.0.1:8080"

var (
	loopback     = regexp.MustCompile(`127\.0\.0\.1:\d+`)
	pythonPort   = regexp.MustCompile(`"127\.0\.0\.1", \d+`)
	startsServer = regexp.MustCompile(`keyledger (serve|demo)\b.*\n$`)
	startsJob    = regexp.MustCompile(`(?m) &( +#.*)?$`)
	programs     = regexp.MustCompile(`\b(caddy|curl|jq|openssl|python3|sqlite3)\b`)
	// notCommands are the languages of blocks that nobody pastes into a terminal.
	notCommands = []string{"text", "json", "yaml", "toml", "sql"}
)

// reader has one terminal for the server and one for everything else. It changes nothing in an example but
// the ports, since those in the manual may be taken.
type reader struct {
	t             *testing.T
	folder        string
	open          func() *docs.Terminal
	shell, server *docs.Terminal
	serverAddress string
	replies       *watcher
	addresses     map[string]string
}

func newReader(t *testing.T) *reader {
	bin, folder, address := t.TempDir(), t.TempDir(), server.FreeAddress(t)
	require.NoError(t, os.Symlink(server.Command(t).Path, filepath.Join(bin, "keyledger")))
	env := []string{"PATH=" + bin + string(os.PathListSeparator) + os.Getenv("PATH"), "HOME=" + t.TempDir()}
	env = append(env, server.NoPriceFetch)
	replies := watch(t, address)
	return &reader{
		t: t, folder: folder, shell: docs.OpenTerminal(t, folder, env...), serverAddress: address, replies: replies,
		open: func() *docs.Terminal {
			return docs.OpenTerminal(t, folder, append(env, "KEYLEDGER_LISTEN="+address)...)
		},
		addresses: map[string]string{defaultAddress: replies.address},
	}
}

func (r *reader) follow(page string) {
	for _, example := range docs.Examples(r.t, page) {
		var e exception
		if i := slices.IndexFunc(exceptions, func(e exception) bool { return e.covers(page, example) }); i >= 0 {
			e = exceptions[i]
		}
		where := fmt.Sprintf("%s:%d", page, example.Line)
		switch {
		case e.notRun || slices.Contains(notCommands, example.Language):
		case e.savedAs != "":
			r.save(e.savedAs, example.Code)
		case example.Language == "python":
			example.Code = "python3 - <<'PYTHON'\n" + example.Code + "PYTHON\n"
			r.paste(where, example, e)
		case example.Language != "bash" && example.Language != "sh":
			r.t.Fatalf("%s: a block in %q cannot be run; list it in exceptions, with the reason", where, example.Language)
		case startsServer.MatchString(example.Code):
			r.serve(example.Code)
		default:
			r.paste(where, example, e)
		}
	}
}

func (r *reader) save(name, program string) {
	program = pythonPort.ReplaceAllStringFunc(program, func(pair string) string {
		_, port, _ := strings.Cut(pair, ", ")
		return `"` + strings.Replace(r.move("127.0.0.1:"+port), ":", `", `, 1)
	})
	require.NoError(r.t, os.WriteFile(filepath.Join(r.folder, name), []byte(program), 0o600))
}

// serve stops the server, if one is running, and starts it with the last command of code.
func (r *reader) serve(code string) {
	if r.server != nil {
		r.server.Close()
	}
	r.server = r.open()
	r.server.Paste(r.t, strings.TrimSpace(strings.ReplaceAll(code, defaultAddress, r.serverAddress))+" &")
	ready := r.server.Paste(r.t, "until "+testrig.Program(r.t, "curl")+" -fs "+r.serverAddress+"/readyz; do kill -0 $!; sleep 0.05; done")
	require.False(r.t, ready.Failed, "the server did not start:\n%s", code)
}

func (r *reader) paste(where string, example docs.Example, e exception) {
	for _, program := range programs.FindAllString(example.Code, -1) {
		testrig.Program(r.t, program)
	}
	code := loopback.ReplaceAllStringFunc(example.Code, r.move)
	if e.fails {
		code = "if (\n" + code + ") 2>&1; then false; fi"
	}
	pasted := r.shell.Paste(r.t, code)
	statuses, errorReplies := r.replies.takeErrors()
	what := fmt.Sprintf("%s\n%s\nstdout: %s\nstderr: %s\nerror replies: %s", where, code, pasted.Stdout, pasted.Stderr, errorReplies)
	require.False(r.t, pasted.Failed, what)
	assert.Equal(r.t, e.refusals, statuses, what)
	switch {
	case json.Valid([]byte(example.Output)) && strings.HasPrefix(example.Output, "{") && !strings.Contains(example.Output, "…"):
		assert.JSONEq(r.t, example.Output, pasted.Stdout, what)
	case example.Output != "":
		// In the manual, "…" stands for what differs from run to run.
		pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(example.Output)), "…", "(?s:.+)")
		assert.Regexp(r.t, "^"+pattern+"$", strings.TrimSpace(strings.ReplaceAll(pasted.Stdout, "\r\n", "\n")), what)
	}
	if startsJob.MatchString(code) {
		r.awaitListeners(code, what)
	}
}

// move returns the free address that stands for one in the manual.
func (r *reader) move(address string) string {
	if r.addresses[address] == "" {
		r.addresses[address] = server.FreeAddress(r.t)
	}
	return r.addresses[address]
}

// awaitListeners gives a background job the moment that a person takes to paste the next example.
func (r *reader) awaitListeners(code, what string) {
	for _, address := range loopback.FindAllString(code, -1) {
		require.Eventually(r.t, func() bool {
			connection, err := new(net.Dialer).DialContext(r.t.Context(), "tcp", address)
			return err == nil && connection.Close() == nil
		}, time.Minute, 20*time.Millisecond, "nothing listens on %s after %s", address, what)
	}
}
