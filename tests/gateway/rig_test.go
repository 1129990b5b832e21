package gateway_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

// addEndpoints gives a ledger the catalogue that most tests here use.
func addEndpoints(t testing.TB, s *server.Server) {
	t.Helper()
	for id, endpoint := range map[string]JSON{
		"quotes": {"path": "/quotes", "resource": "quotes", "action": "read"},
		"deep":   {"path": "/quotes/deep", "resource": "depth", "credits": 2},
		"trades": {"path": "/trades", "resource": "trades"},
	} {
		s.Admin(t, http.MethodPut, "/v1/endpoints/"+id, endpoint).Expect(t, http.StatusOK)
	}
}

// signer returns a function that signs a query for a new signing pair with these limits, and the pair's id.
func signer(t *testing.T, s *server.Server, limits JSON) (sign func() string, keyID string) {
	t.Helper()
	name := server.Unique()
	pair := s.Approval(t, "request", JSON{"name": name, "email": name + "@example.com"})
	s.Approval(t, "enable", JSON{"apiKey": pair["apiKey"]})
	account := s.Get(t, "/v1/accounts?name="+name).List("items")[0]
	keyID = s.Get(t, "/v1/accounts/"+account.Text("id")+"/keys").List("items")[0].Text("id")
	s.Admin(t, http.MethodPatch, "/v1/keys/"+keyID, JSON{}.With(limits)).Expect(t, http.StatusOK)
	return func() string { return s.Signed(pair.Text("apiKey"), pair.Text("apiSecret")) }, keyID
}

// seen is a request as the upstream got it.
type seen struct {
	Method, URI, Body string
	Header            http.Header
}

// upstream is the protected API. It answers with what it was sent, in the way that Answer-With asks.
type upstream struct {
	address string
	calls   atomic.Int64
}

func startUpstream(t *testing.T) *upstream {
	u := &upstream{}
	listening := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		u.calls.Add(1)
		body, _ := io.ReadAll(r.Body)
		switch r.Header.Get("Answer-With") {
		case "403":
			w.WriteHeader(http.StatusForbidden)
		case "own-limit":
			w.Header().Set("RateLimit-Remaining", "999")
		case "any-origin":
			w.Header().Set("Access-Control-Allow-Origin", "*")
		}
		_ = json.NewEncoder(w).Encode(seen{r.Method, r.RequestURI, string(body), r.Header})
	}))
	t.Cleanup(listening.Close)
	u.address = listening.Listener.Addr().String()
	return u
}

// site is what an operator fills in.
type site struct {
	listen, keyledger, upstream, token string
	// origin is that of the web pages that may call the API, if any may.
	origin string
}

// gateway is a real gateway that runs the shipped configuration.
type gateway struct {
	address string
	process *server.Process
	// accessLog is a file, if the gateway writes one.
	accessLog string
}

var gateways = map[string]func(*testing.T, site) *gateway{"nginx": startNginx, "caddy": startCaddy}

// mainConfig stands in for the nginx.conf of an installation, and keeps nginx inside one folder.
const mainConfig = `daemon off; master_process off; pid nginx.pid;
events {}
http {
	client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
	access_log off;
	types { text/html html; }
	include conf.d/*.conf;
}`

func startNginx(t *testing.T, at site) *gateway {
	program, folder := testrig.Program(t, "nginx"), t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS("../../deploy/nginx")))
	example, err := os.ReadFile(filepath.Join(folder, "conf.d/api.conf"))
	require.NoError(t, err)
	accessLog := filepath.Join(folder, "api.log")
	filledIn := []string{"127.0.0.1:8000", at.listen, "127.0.0.1:8080", at.keyledger, "127.0.0.1:3000", at.upstream, "/var/log/nginx/api.log", accessLog}
	for i := 0; i < len(filledIn); i += 2 {
		require.Contains(t, string(example), filledIn[i])
	}
	if at.origin != "" {
		filledIn = append(filledIn, "# include snippets/keyledger-cors.conf;", "include snippets/keyledger-cors.conf;", webOrigin, at.origin)
	}
	for name, text := range map[string]string{
		"nginx.conf":           mainConfig,
		"conf.d/api.conf":      strings.NewReplacer(filledIn...).Replace(string(example)),
		"keyledger-token.conf": fmt.Sprintf("proxy_set_header Keyledger-Token %q;", at.token),
	} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
	}
	g := spawn(t, at.listen, exec.CommandContext(t.Context(), program, "-p", folder, "-c", filepath.Join(folder, "nginx.conf"), "-e", "stderr"))
	g.accessLog = accessLog
	return g
}

func startCaddy(t *testing.T, at site) *gateway {
	command := exec.CommandContext(t.Context(), testrig.Program(t, "caddy"), "run", "--config", "../../deploy/caddy/Caddyfile")
	host, port, err := net.SplitHostPort(at.listen)
	require.NoError(t, err)
	command.Env = []string{
		"HOME=" + t.TempDir(), "GATEWAY_BIND=" + host, "GATEWAY_PORT=" + port,
		"GATEWAY_KEYLEDGER=" + at.keyledger, "GATEWAY_UPSTREAM=" + at.upstream, "KEYLEDGER_GATEWAY_TOKEN=" + at.token,
	}
	if at.origin != "" {
		command.Env = append(command.Env, "GATEWAY_WEB_ORIGIN="+at.origin)
	}
	return spawn(t, at.listen, command)
}

func spawn(t *testing.T, address string, command *exec.Cmd) *gateway {
	g := &gateway{address: address, process: server.Spawn(t, address, command)}
	require.Eventually(t, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
		return err == nil && conn.Close() == nil
	}, time.Minute, 20*time.Millisecond, "the gateway did not start")
	return g
}

func (g *gateway) get(t *testing.T, uri string, headers ...string) server.Reply {
	t.Helper()
	return g.send(t, http.MethodGet, uri, "", headers...)
}

// send writes a request byte for byte, since a client library would tidy its path and headers.
func (g *gateway) send(t *testing.T, method, uri, body string, headers ...string) server.Reply {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", g.address)
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	head := append([]string{method + " " + uri + " HTTP/1.1", "Host: " + g.address, fmt.Sprint("Content-Length: ", len(body))}, headers...)
	_, err = io.WriteString(conn, strings.Join(head, "\r\n")+"\r\n\r\n"+body)
	require.NoError(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return server.Reply{Status: response.StatusCode, Header: response.Header, Text: string(text)}
}

func passed(t *testing.T, reply server.Reply) (got seen) {
	t.Helper()
	require.Equal(t, http.StatusOK, reply.Status, reply.Text)
	reply.Decode(t, &got)
	return got
}

// refused checks a refusal's status and code, and that its body is a problem which says the same.
func refused(t *testing.T, reply server.Reply, status int, code string) {
	t.Helper()
	reply.Expect(t, status).Has(t, JSON{"status": status, "code": code})
	require.Equal(t, code, reply.Header.Get("Keyledger-Code"))
	require.Equal(t, []string{"application/problem+json"}, reply.Header["Content-Type"])
}

// refusedSigner is refused for a caller who signs, and gets the distributor API's body.
func refusedSigner(t *testing.T, reply server.Reply, status int, code string) {
	t.Helper()
	body := reply.Expect(t, status)
	require.NotEmpty(t, body["error"])
	require.Equal(t, JSON{"success": false, "error": body["error"], "msg": body["error"]}, body)
	require.Equal(t, code, reply.Header.Get("Keyledger-Code"))
	require.Equal(t, []string{"application/json"}, reply.Header["Content-Type"])
}
