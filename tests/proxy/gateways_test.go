package proxy_test

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// loopbackTLS writes net/http's certificate for 127.0.0.1 into a folder, and returns a client that trusts it.
func loopbackTLS(t *testing.T, folder string) *http.Client {
	sample := httptest.NewTLSServer(nil)
	t.Cleanup(sample.Close)
	key, err := x509.MarshalPKCS8PrivateKey(sample.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	for name, block := range map[string]*pem.Block{"crt": {Type: "CERTIFICATE", Bytes: sample.Certificate().Raw}, "key": {Type: "PRIVATE KEY", Bytes: key}} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, "llm.example.com."+name), pem.EncodeToMemory(block), 0o600))
	}
	return sample.Client()
}

func TestTheShippedGatewaysPassStreamsOverTLS(t *testing.T) {
	for program, file := range map[string]string{"nginx": "nginx.conf", "caddy": "Caddyfile"} {
		t.Run(program, func(t *testing.T) {
			path, folder, address := testrig.Program(t, program), t.TempDir(), server.FreeAddress(t)
			s, client := open(t, server.SQLite(t)), loopbackTLS(t, folder)
			shipped, err := os.ReadFile("../../deploy/proxy/" + file)
			require.NoError(t, err)
			config := strings.NewReplacer(
				"127.0.0.1:8080", strings.TrimPrefix(s.URL, "http://"), "listen 443", "listen "+address, "/etc/ssl", folder, "/var/log/nginx", folder,
				"admin off", "admin off\nauto_https off", "llm.example.com {", "https://"+address+" {\nbind 127.0.0.1\ntls llm.example.com.crt llm.example.com.key",
			).Replace(string(shipped))
			command := exec.CommandContext(t.Context(), path, "run", "--config", file)
			if program == "nginx" {
				config = "daemon off; master_process off; pid pid; events {} http { client_body_temp_path temp; proxy_temp_path temp; " +
					"fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp; access_log off;\n" + config + "}"
				command = exec.CommandContext(t.Context(), path, "-p", folder, "-c", file, "-e", "stderr")
			}
			require.NoError(t, os.WriteFile(filepath.Join(folder, file), []byte(config), 0o600))
			command.Dir, command.Env = folder, []string{"HOME=" + folder}
			gateway := server.Spawn(t, address, command)
			require.Eventually(t, func() bool {
				conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
				return err == nil && conn.Close() == nil
			}, time.Minute, 20*time.Millisecond)

			key := s.Key(t, nil, nil)
			call := func(script Script) io.Reader {
				body := `{"model": "gpt-4o", "stream": true, "user": "` + s.Will(script) + `"}` + strings.Repeat(" ", 2<<20)
				request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, "https://"+address+chatPath+"?key="+key.Text("key"), strings.NewReader(body))
				response, err := client.Do(request) //nolint:bodyclose // The test's end closes it.
				require.NoError(t, err)
				require.Equal(t, http.StatusOK, response.StatusCode)
				return response.Body
			}
			wait, resume := stall(t)
			whole := call(Script{Body: word + totals + done, Stall: wait, StallAt: len(word)})
			broken := call(Script{Body: word + done, Stall: wait, StallAt: len(word), Break: true, BreakAt: len(word)})
			expectNext(t, whole, word)
			expectNext(t, broken, word)
			resume()
			expectRest(t, whole, done)
			// As the manual warns, Caddy 2.6 sees the break and yet ends its own reply cleanly.
			if _, err = io.ReadAll(broken); program == "caddy" {
				require.Eventually(t, func() bool { return strings.Contains(gateway.Logs(), "incomplete response") }, time.Minute, 20*time.Millisecond)
			} else {
				require.Error(t, err, "a broken stream looks whole")
			}
			require.NotContains(t, gateway.Logs(), key.Text("key"))
		})
	}
}
