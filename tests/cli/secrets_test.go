package cli_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"keyledger/internal/app/node"
	"keyledger/internal/store/seal"
	"keyledger/internal/testrig/server"
)

func serveWith(t *testing.T, folder string, env ...string) *server.Process {
	t.Helper()
	address := server.FreeAddress(t)
	command := fresh(t, folder, "serve", "--listen", address)
	command.Env = append(command.Env, env...)
	process := server.Spawn(t, address, command)
	process.WaitReady(t)
	return process
}

// mayDo returns the statuses that a token gets from routes for an admin, a gateway and an auditor.
func mayDo(t *testing.T, c server.Client, token string) [3]int {
	t.Helper()
	return [3]int{
		c.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/accounts", Token: token, Body: server.JSON{"name": "a"}}).Status,
		c.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/verify", Token: token, Body: server.JSON{"key": "kl_unknown"}}).Status,
		c.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/accounts", Token: token}).Status,
	}
}

var asAdmin, asGateway, asAuditor, asNobody = [3]int{201, 200, 200}, [3]int{403, 200, 403}, [3]int{403, 403, 200}, [3]int{401, 401, 401}

func TestSecretsAreTrimmed(t *testing.T) {
	t.Parallel()
	process := serveWith(t, t.TempDir(), "KEYLEDGER_ADMIN_TOKEN="+server.Admin+"\n", "KEYLEDGER_GATEWAY_TOKEN= "+server.Gateway+"\r\n",
		"PARTNER_API_SECRET=\n", "JWT_SECRET="+server.PartnerSecret+"\n")
	assert.Equal(t, asAdmin, mayDo(t, process.Client, server.Admin))
	assert.Equal(t, asGateway, mayDo(t, process.Client, server.Gateway))
	assert.NotContains(t, process.Logs(), "WARN")
	assert.Equal(t, "s", node.SecretsFrom(func(name string) string {
		return map[string]string{"PARTNER_API_SECRET": "\n", "JWT_SECRET": "s\n"}[name]
	}).PartnerSecret)
}

func TestASecretThatIsGivenTwiceHasTheLesserRole(t *testing.T) {
	t.Parallel()
	const shared = "one-secret-for-two-jobs"
	for name, c := range map[string]struct {
		secrets node.Secrets
		may     [3]int
	}{
		"admin and gateway":   {node.Secrets{AdminToken: shared, GatewayToken: shared + "\n"}, asGateway},
		"admin and auditor":   {node.Secrets{AdminToken: shared, AuditorToken: shared}, asAuditor},
		"auditor and gateway": {node.Secrets{AuditorToken: shared, GatewayToken: shared}, asGateway},
		"admin and partner":   {node.Secrets{AdminToken: shared, PartnerSecret: shared}, asNobody},
	} {
		t.Run(name, func(t *testing.T) {
			s := server.Start(t, server.SQLite(t), func(config *node.Config) { config.Secrets = c.secrets })
			assert.Equal(t, c.may, mayDo(t, s.Client, shared))
			assert.Regexp(t, `"WARN".*_TOKEN is the same as \w+`, s.Logs())
			assert.NotContains(t, s.Logs(), shared)
		})
	}
}

func TestAWeakSecretWorksAndIsWarnedOf(t *testing.T) {
	t.Parallel()
	for _, weak := range []string{"hunter2", strings.Repeat("xy", 20)} {
		s := server.Start(t, server.SQLite(t), func(config *node.Config) { config.Secrets.AdminToken = weak })
		assert.Equal(t, asAdmin, mayDo(t, s.Client, weak))
		assert.Regexp(t, `"WARN".*KEYLEDGER_ADMIN_TOKEN is easy to guess`, s.Logs())
		assert.NotContains(t, s.Logs(), weak)
	}
}

func TestASecretThatWasReplacedInTheEnvironmentNeverComesBack(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	storage := node.Storage{Data: filepath.Join(folder, "keyledger-data")}
	kept := func() node.Secrets {
		secrets, err := node.Secrets{}.WithKept(storage)
		require.NoError(t, err)
		return secrets
	}
	serveWith(t, folder).Kill()
	first := kept()

	mistaken := fresh(t, folder, "serve", "--listen", "127.0.0.1:0")
	mistaken.Env = append(mistaken.Env, "KEYLEDGER_MASTER_KEY="+seal.GenerateMasterKey(), "KEYLEDGER_ADMIN_TOKEN="+server.Admin)
	require.Equal(t, 1, server.Run(t, mistaken).Code)
	require.Equal(t, first, kept(), "a start with another ledger's settings changes nothing")

	serveWith(t, folder, "KEYLEDGER_ADMIN_TOKEN="+server.Admin, "JWT_SECRET="+server.PartnerSecret, "KEYLEDGER_GATEWAY_TOKEN="+first.GatewayToken).Kill()
	process := serveWith(t, folder)
	assert.Equal(t, asNobody, mayDo(t, process.Client, first.AdminToken))
	assert.Equal(t, asNobody, mayDo(t, process.Client, server.Admin), "what the environment holds is not put on disk")
	assert.Equal(t, asAdmin, mayDo(t, process.Client, kept().AdminToken))
	assert.Equal(t, asGateway, mayDo(t, process.Client, first.GatewayToken))
	assert.NotEqual(t, first.PartnerSecret, kept().PartnerSecret)
}

func TestFilesOfSettingsAreReadHoweverAnEditorSavedThem(t *testing.T) {
	t.Parallel()
	for name, save := range map[string]func(string) string{
		"CR": func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"UTF-16 with CRLF": func(text string) string {
			saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
			return saved
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			require.NoError(t, os.Mkdir(filepath.Join(folder, "data"), 0o700))
			for file, text := range map[string]string{
				".env":             "# Settings\nKEYLEDGER_DATA=data\nKEYLEDGER_ADMIN_TOKEN=" + server.Admin + "\n",
				"data/secrets.env": "# Secrets\nKEYLEDGER_MASTER_KEY=" + server.MasterKey + "\nKEYLEDGER_GATEWAY_TOKEN=" + server.Gateway + "\n",
			} {
				require.NoError(t, os.WriteFile(filepath.Join(folder, file), []byte(save(text)), 0o600))
			}
			serveWith(t, folder).Kill()
			server.Run(t, fresh(t, folder, "master-key", "replace")).Succeeds(t)
			process := serveWith(t, folder)
			assert.Equal(t, asAdmin, mayDo(t, process.Client, server.Admin))
			assert.Equal(t, asGateway, mayDo(t, process.Client, server.Gateway))
		})
	}
}

func TestALastLineThatIsNoSettingIsNotPassedOver(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, ".env"), []byte("KEYLEDGER_ADMIN_TOKEN hunter2"), 0o600))
	assert.Equal(t, "keyledger: .env must hold lines of NAME=value\n", server.Run(t, fresh(t, folder, "--version")).Stderr)
}
