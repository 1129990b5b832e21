package webhooks_test

import (
	"bufio"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestThePagesReceiverTakesOnlyWhatIsSignedAndFresh(t *testing.T) {
	long(t)
	const page, path = "docs/reference/webhooks.md", "/v1/webhooks/alerts"
	s, address := server.Start(t, server.SQLite(t)), server.FreeAddress(t)
	_, port, err := net.SplitHostPort(address)
	require.NoError(t, err)
	env := []string{"KEYLEDGER_URL=" + s.URL, "KEYLEDGER_ADMIN_TOKEN=" + server.Admin, "PORT=" + port}
	var made JSON
	server.Reply{Text: docs.Run(t, "sh", docs.Block(t, page, "## Add a webhook", "sh"), env...)}.Decode(t, &made)

	python := exec.CommandContext(t.Context(), testrig.Program(t, "python3"), "-c", docs.Block(t, page, "## Receive messages", "python"))
	python.Env = append(os.Environ(), "PORT="+port, "WEBHOOK_SECRET="+made.Text("secret"))
	printed, err := python.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, python.Start())
	t.Cleanup(func() { _ = python.Wait() })
	answer := func() string { return s.Admin(t, "POST", path+"/test", nil).Expect(t, http.StatusOK).Text("status") }
	until(t, func() bool { return answer() != "" })
	require.Equal(t, "401", answer(), "the test's clock is far from the receiver's")

	s.Clock.Set(time.Now())
	require.Equal(t, "204", answer())
	line, err := bufio.NewReader(printed).ReadString('\n')
	require.NoError(t, err)
	require.Equal(t, "This is a test of the Keyledger webhook alerts.\n", line)

	s.Admin(t, "DELETE", path, nil)
	s.Admin(t, "PUT", path, JSON{"url": made["url"]})
	require.Equal(t, "401", answer(), "it has another secret now")
}
