package proxy_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/upstream"
	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/provider"
	"keyledger/internal/testrig/server"
)

func TestUpstreamsAreCheckedAndShownWithoutTheirCredential(t *testing.T) {
	s := open(t, server.SQLite(t))
	put := func(body JSON) server.Reply { return s.Admin(t, "PUT", "/v1/upstreams/main", body) }
	valid := JSON{"api": "anthropic", "credential": provider.Credential}
	for problem, fields := range map[string]JSON{
		"api must": {"api": "bedrock"}, "url must be": {"url": "ftp://127.0.0.1"}, "url must have no": {"url": "http://127.0.0.1/v1?key=1"},
		"credential is required": {"credential": nil}, "credential must": {"credential": "two\nlines"}, "maxHold must": {"maxHold": "0"},
		"timeoutSeconds must": {"timeoutSeconds": 0}, "id must": {"id": "other"},
	} {
		assert.Contains(t, put(valid.With(fields)).Expect(t, 400).Text("detail"), problem)
	}
	shown := put(valid).Expect(t, 200).Has(t, JSON{"url": "https://api.anthropic.com", "hint": "…ests", "resource": "main", "timeoutSeconds": 900})
	assert.Equal(t, shown, put(shown).Expect(t, 200), "a reply can be sent back")
	assert.Equal(t, shown, s.Get(t, "/v1/upstreams/main"))
	assert.Contains(t, put(shown.With(JSON{"url": s.Provider.URL})).Expect(t, 400).Text("detail"), "credential is required when url changes")
	put(valid.With(JSON{"credential": "short"})).Expect(t, 200).Has(t, JSON{"hint": "…"})
	s.Do(t, server.Request{Method: "DELETE", Path: "/v1/upstreams/main", Token: server.Auditor}).Expect(t, http.StatusForbidden)
	assert.Len(t, s.Get(t, "/v1/upstreams").List("items"), 4)
	assert.Equal(t, http.StatusNoContent, s.Admin(t, "DELETE", "/v1/upstreams/main", nil).Status)
	s.Admin(t, "DELETE", "/v1/upstreams/main", nil).Expect(t, 404)
	assert.NotContains(t, s.Admin(t, "GET", "/v1/events", nil).Text+s.Logs(), provider.Credential)
}

func logOf(t *testing.T, storage node.Storage) eventlog.Log {
	stores, err := storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stores.Close()) })
	return stores.Log
}

// kept reports, for each credential that an upstream has had, whether the log still has it.
func (s shop) kept(t *testing.T, log eventlog.Log) (kept []bool) {
	for _, event := range s.Events(t, "type=UpstreamSet") {
		_, found, err := log.Last(t.Context(), history.CredentialStream(domain.CredentialID(event.Object("data").Text("credentialId"))))
		require.NoError(t, err)
		kept = append(kept, found)
	}
	return kept
}

func TestACredentialIsDestroyedWhenItIsRetiredAndCarriedUntilThen(t *testing.T) {
	testrig.Long(t)
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		s := open(t, storage)
		log, key, other := logOf(t, storage), s.Key(t, nil, nil), s.Another(t)
		s.post(t, key, chatPath, chat("", nil)).Expect(t, 200)
		s.Upstream(t, other.Client, "openai", "openai", JSON{"credential": "sk-wrong"})
		refused(t, s.post(t, key, chatPath, chat("", nil)), 502, "UPSTREAM_CREDENTIAL")
		s.Upstream(t, other.Client, "openai", "openai", nil)
		other.Admin(t, "DELETE", "/v1/upstreams/gemini", nil)
		require.Equal(t, []bool{false, true, false, false, true}, s.kept(t, log))

		// A node that died just after this event would have left the credential behind.
		require.NoError(t, catalog.New(log, s.Clock.Now).Upstreams.Update(t.Context(), "admin", func(all upstream.Upstreams, _ time.Time) ([]domain.Event, error) {
			return all.Delete("anthropic")
		}))
		s.Another(t)
		require.Eventually(t, func() bool { return !s.kept(t, log)[1] }, time.Minute, 10*time.Millisecond)

		next, file, target := seal.GenerateMasterKey(), filepath.Join(t.TempDir(), "backup"), server.SQLite(t)
		run := func(on node.Storage, setting string, args ...string) {
			command := server.Command(t, append(args, server.Flags(on)...)...)
			command.Env = append(command.Env, setting+"="+next)
			server.Run(t, command).Succeeds(t)
		}
		run(storage, "KEYLEDGER_NEW_MASTER_KEY", "master-key", "replace")
		run(storage, "KEYLEDGER_MASTER_KEY", "backup", file)
		run(target, "KEYLEDGER_MASTER_KEY", "restore", file)
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		assert.Equal(t, 1, strings.Count(string(text), "datakey-cred_"))
		assert.NotContains(t, string(text), provider.Credential)
		s.Server = server.Start(t, target, func(c *node.Config) { c.Secrets.MasterKey = next })
		s.post(t, key, chatPath, chat("", nil)).Expect(t, 200)
	})
}
