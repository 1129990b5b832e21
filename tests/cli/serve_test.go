package cli_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/seal"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

// fresh is the binary as a new user runs it: in a folder, with no secret set.
func fresh(t *testing.T, folder string, args ...string) *exec.Cmd {
	command := server.Command(t, args...)
	command.Dir, command.Env = folder, slices.DeleteFunc(command.Env, func(setting string) bool { return slices.Contains(server.Env, setting) })
	return command
}

func serveIn(t *testing.T, folder string, args ...string) *server.Process {
	address := server.FreeAddress(t)
	process := server.Spawn(t, address, fresh(t, folder, append([]string{"serve", "--listen", address}, args...)...))
	process.WaitReady(t)
	return process
}

func TestAFirstRunNeedsNothingAndKeepsItsSecretsPrivate(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	process := serveIn(t, folder)
	testrig.Program(t, "curl")
	// The greeting ends with a first call to paste.
	require.Eventually(t, func() bool { return strings.Contains(process.Logs(), "First account") }, time.Minute, 20*time.Millisecond)
	call := regexp.MustCompile(`(?m)^  source .*\n  curl .*`).FindString(process.Logs())
	assert.Contains(t, docs.Run(t, "bash", "cd \"$FOLDER\"\n"+call, "FOLDER="+folder), `"name":"First account"`)

	data := filepath.Join(folder, "keyledger-data")
	files, err := filepath.Glob(filepath.Join(data, "*"))
	require.NoError(t, err)
	for _, path := range append(files, data) {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Zero(t, info.Mode().Perm()&0o077, "%s is not private", path)
	}

	require.NoError(t, process.Command.Process.Signal(syscall.SIGTERM))
	require.Zero(t, process.Wait())
	assert.Contains(t, process.Logs(), "Keyledger is listening on "+process.URL)
	secrets, err := os.ReadFile(filepath.Join(data, "secrets.env"))
	require.NoError(t, err)
	var admin string
	for line := range strings.Lines(string(secrets)) {
		if name, secret, found := strings.Cut(strings.TrimSpace(line), "="); found {
			assert.NotContains(t, process.Logs(), secret, name)
			if name == "KEYLEDGER_ADMIN_TOKEN" {
				admin = secret
			}
		}
	}
	accounts := serveIn(t, folder).Do(t, server.Request{Method: "GET", Path: "/v1/accounts", Token: admin}).Expect(t, 200)
	accounts.List("items")[0].Has(t, server.JSON{"name": "First account"})
}

func TestSettingsComeFromDotEnv(t *testing.T) {
	t.Parallel()
	folder, address := t.TempDir(), server.FreeAddress(t)
	settings := fmt.Sprintf("\ufeffAPI_ADDR=%s\r\nKEYLEDGER_DATA=elsewhere\r\nKEYLEDGER_TIMEZONE=Asia/Tokyo\r\nKEYLEDGER_NO_REGISTRATION=true\r\nKEYLEDGER_ADMIN_TOKEN=%s\r\n", address, server.Admin)
	require.NoError(t, os.WriteFile(filepath.Join(folder, ".env"), []byte(settings), 0o600))
	process := server.Spawn(t, address, fresh(t, folder, "serve"))
	process.WaitReady(t)
	process.Account(t, nil)
	process.Do(t, server.Request{Method: "POST", Path: "/user/register"}).Expect(t, 200).Has(t, server.JSON{"message": "registration is closed"})
	assert.FileExists(t, filepath.Join(folder, "elsewhere", "events.db"))
	assert.Equal(t, "Asia/Tokyo\n", server.Run(t, fresh(t, folder, "timezone")).Succeeds(t))
	assert.Equal(t, "Europe/Paris\n", server.Run(t, fresh(t, folder, "timezone", "Europe/Paris")).Succeeds(t))
}

func TestEachFailureIsOneLineThatSaysWhatToDo(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	serveIn(t, folder).Kill()
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	for _, c := range []struct{ args, setting, advice string }{
		{"serve --listen " + taken.Addr().String(), "", "choose another address with --listen"},
		{"serve --listen 8080", "", "--listen must be HOST:PORT"},
		{"serve", "KEYLEDGER_MASTER_KEY=" + seal.GenerateMasterKey(), "set KEYLEDGER_MASTER_KEY to"},
		{"serve", "KEYLEDGER_MASTER_KEY=hunter2", "32 bytes in base64"},
		{"serve", "ADMIN_PASSWORD_MD5=hunter2", "32 hex digits"},
		{"restore missing.backup --data new", "", "missing.backup"},
		{"serve --timezone Asia/Tokyo", "", "`keyledger timezone Asia/Tokyo`"},
		{"serve --timezone Mars", "", "not an IANA time zone"},
		{"serve --db mysql://root:hunter2@127.0.0.1/db", "", "looks like postgres://"},
		{"serve --db postgres://root:hunter2@" + server.FreeAddress(t) + "/db", "", "connect to PostgreSQL at 127.0.0.1"},
		{"serve --log kafka://127.0.0.1", "", "--log must start with"},
		{"serve --role writer", "", `"write"`},
		{"serve --role front", "", "--write-url"},
		{"serve --trusted-proxies everyone", "", "--trusted-proxies"},
		{"serve --lisen x", "", "--listen"},
		{"audit verify --data misspelt", "", "there is no ledger in misspelt"},
	} {
		command := fresh(t, folder, strings.Fields(c.args)...)
		command.Env = append(command.Env, "KEYLEDGER_LISTEN=127.0.0.1:0", c.setting)
		result := server.Run(t, command)
		assert.Equal(t, 1, result.Code, c.args)
		assert.Regexp(t, `^keyledger: [^\n]+\n$`, result.Stderr, c.args)
		assert.Contains(t, result.Stderr, c.advice)
		assert.NotContains(t, result.Stderr, "hunter2")
	}
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	assert.Contains(t, server.Run(t, server.Command(t)).Succeeds(t), "usage import")
	assert.Contains(t, server.Run(t, server.Command(t, "help", "serve")).Succeeds(t), "$KEYLEDGER_WRITE_URL")
	assert.Regexp(t, `^keyledger \S+`, server.Run(t, server.Command(t, "--version")).Succeeds(t))
}
