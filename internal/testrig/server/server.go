// Package server runs whole nodes for end-to-end tests, on loopback and on a clock that the test controls.
package server

import (
	"bytes"
	"context"
	"log/slog"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
)

// The secrets of every test server.
const (
	Admin         = "admin-token-for-tests"
	Gateway       = "gateway-token-for-tests"
	Auditor       = "auditor-token-for-tests"
	PartnerSecret = "partner-secret-for-tests"
	MasterKey     = "dGhpcnR5LXR3byBieXRlcyBvbmx5IGZvciB0ZXN0cyE="
	// AdminPassword is the /admin form's.
	AdminPassword    = "password"
	adminPasswordMD5 = "5f4dcc3b5aa765d61d8327deb882cf99"
)

// Env is those secrets as an environment, for a test that runs the binary.
var Env = []string{
	"KEYLEDGER_MASTER_KEY=" + MasterKey, "KEYLEDGER_ADMIN_TOKEN=" + Admin, "KEYLEDGER_GATEWAY_TOKEN=" + Gateway,
	"KEYLEDGER_AUDITOR_TOKEN=" + Auditor, "PARTNER_API_SECRET=" + PartnerSecret, "ADMIN_PASSWORD_MD5=" + adminPasswordMD5,
}

// Option changes a server's configuration before it starts.
type Option func(*node.Config)

// Server is a node behind a loopback port.
type Server struct {
	Client
	Clock   *testrig.Clock
	Storage node.Storage

	config node.Config
	logs   *logBuffer
	stop   func()
}

// Start runs a node in the role all, until the test ends.
func Start(t testing.TB, storage node.Storage, options ...Option) *Server {
	t.Helper()
	testrig.Long(t)
	fillIfEmpty(t, storage)
	clock := testrig.NewClock()
	return start(t, clock, options, node.Config{
		Role: node.All, Storage: storage, Clock: clock.Now,
		Secrets: node.Secrets{
			MasterKey: MasterKey, AdminToken: Admin, GatewayToken: Gateway, AuditorToken: Auditor,
			PartnerSecret: PartnerSecret, AdminPasswordMD5: adminPasswordMD5,
		},
	})
}

// Another runs one more node, on the same stores and the same clock.
func (s *Server) Another(t testing.TB, options ...Option) *Server {
	t.Helper()
	return start(t, s.Clock, options, s.config)
}

// Restart stops the node, and returns a new one in its place that has nothing in memory.
func (s *Server) Restart(t testing.TB, options ...Option) *Server {
	t.Helper()
	s.Stop()
	return s.Another(t, options...)
}

// Stop stops the node before its test ends.
func (s *Server) Stop() { s.stop() }

// Logs returns all that the node has logged.
func (s *Server) Logs() string { return s.logs.String() }

func start(t testing.TB, clock *testrig.Clock, options []Option, config node.Config) *Server {
	t.Helper()
	logs := &logBuffer{}
	config.Logger = slog.New(slog.NewJSONHandler(logs, nil))
	for _, option := range options {
		option(&config)
	}
	n, err := node.Open(context.Background(), config)
	require.NoError(t, err)
	listening := httptest.NewServer(n)
	s := &Server{Client: Client{listening.URL}, Clock: clock, Storage: config.Storage, config: config, logs: logs}
	s.stop = sync.OnceFunc(func() {
		listening.Close()
		require.NoError(t, n.Close())
	})
	t.Cleanup(func() {
		if s.Stop(); t.Failed() {
			t.Logf("the server logged:\n%s", s.Logs())
		}
	})
	return s
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
