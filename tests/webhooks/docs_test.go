package webhooks_test

import (
	"bufio"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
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
	made := s.Admin(t, "PUT", path, JSON{"url": "http://" + address + "/"}).Expect(t, http.StatusOK)

	receiver := strings.Replace(docs.Block(t, page, "## Receive messages", "python"), "9000", port, 1)
	python := exec.CommandContext(t.Context(), testrig.Program(t, "python3"), "-c", receiver)
	python.Env = append(os.Environ(), "WEBHOOK_SECRET="+made.Text("secret"))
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
