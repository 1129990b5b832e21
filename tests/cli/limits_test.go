package cli_test

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestTheStartSaysWhenRegistrationIsOpen(t *testing.T) {
	t.Parallel()
	for flag, open := range map[string]bool{"--role=all": true, "--role=write": true, "--role=project": false, "--no-registration": false} {
		process := serveIn(t, t.TempDir(), flag)
		require.NoError(t, process.Command.Process.Signal(syscall.SIGTERM))
		require.Zero(t, process.Wait())
		assert.Equal(t, open, strings.Contains(process.Logs(), "Registration is open"), flag)
	}
}

func TestTheLimitsOnStrangersAreSettings(t *testing.T) {
	t.Parallel()
	process := serveIn(t, t.TempDir(), "--stranger-body=8", "--registrations-per-hour=1")
	register := func(name string) string {
		body := server.JSON{"userAccount": name, "userPassword": server.UserPassword, "checkPassword": server.UserPassword}
		return process.Do(t, server.Request{Method: http.MethodPost, Path: "/user/register", Body: body}).Expect(t, http.StatusOK).Text("message")
	}
	assert.Equal(t, "the body must be at most 8 KiB", register(strings.Repeat("n", 8<<10)))
	assert.Equal(t, "ok", register("first"))
	assert.Equal(t, "too many registrations; try again later", register("second"))

	for _, flag := range []string{"--stranger-body", "--stranger-rate", "--stranger-delay", "--body-memory", "--registrations-per-hour", "--new-secrets-per-hour"} {
		printed, err := fresh(t, t.TempDir(), "serve", "--listen", server.FreeAddress(t), flag+"=0").CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(printed), flag+" must be from ")
	}
}
