package erasure_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/app/node"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

func open(t *testing.T, storage node.Storage) *node.Stores {
	t.Helper()
	stores, err := storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stores.Close()) })
	return stores
}

// onDisk returns every byte of an embedded store's files, or a dump of a PostgreSQL database. Another
// process reads the files, since closing one here would drop the server's locks on it.
func onDisk(t *testing.T, storage node.Storage) string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(storage.Data, "*"))
	require.NoError(t, err)
	line := append([]string{"cat"}, files...)
	if storage.DB != "" {
		line = []string{"pg_dump", storage.DB}
	}
	bytes, err := exec.CommandContext(t.Context(), testrig.Program(t, line[0]), line[1:]...).Output()
	require.NoError(t, err)
	return string(bytes)
}

// wrapOf returns the stored form of an account's data key, or "" if the log has none.
func wrapOf(t *testing.T, stores *node.Stores, account string) string {
	t.Helper()
	wrap, _, err := stores.Log.Last(t.Context(), history.DataKeyStream(domain.AccountID(account)))
	require.NoError(t, err)
	return string(wrap.Data)
}

// shown returns all that the API will say of an account.
func shown(t *testing.T, s *server.Server, p *people.Person, at time.Time) string {
	t.Helper()
	return fmt.Sprint(s.Get(t, p.Path()), s.Get(t, p.Path()+"?at="+url.QueryEscape(at.Format(time.RFC3339))), s.Get(t, p.Path()+"/keys"),
		s.Get(t, "/v1/orders?account="+p.Account), s.Events(t, "account="+p.Account),
		s.Admin(t, http.MethodPost, "/api/v1/api-key/list", server.JSON{"start": 0, "end": at.Unix()}).Expect(t, http.StatusOK))
}

func holdsAny(text string, wanted []string) (found []string) {
	for _, part := range wanted {
		if strings.Contains(text, part) {
			found = append(found, part)
		}
	}
	return found
}

func keyledger(t *testing.T, storage node.Storage, args ...string) string {
	t.Helper()
	return server.Run(t, server.Command(t, append(args, server.Flags(storage)...)...)).Succeeds(t)
}

// exported returns the envelopes of an export as they are stored. The file escapes them, which would hide a trace.
func exported(t *testing.T, storage node.Storage) string {
	t.Helper()
	var envelopes strings.Builder
	for line := range strings.Lines(keyledger(t, storage, "audit", "export")) {
		var event struct{ Envelope string }
		require.NoError(t, json.Unmarshal([]byte(line), &event))
		envelopes.WriteString(event.Envelope)
	}
	require.Contains(t, envelopes.String(), `"type":"AccountErased"`)
	return envelopes.String()
}

func inRole(role node.Role) server.Option { return func(c *node.Config) { c.Role = role } }

func TestErasureRemovesThePersonAndKeepsTheBooks(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		// Neither of these runs a projector, so nothing but the log tells them of an erasure.
		writer, reader := s.Another(t, inRole(node.Write)), s.Another(t, inRole(node.Read))
		stores, everyone, bystander, then := open(t, s.Storage), people.Everyone(t, s), people.Applicant(t, s), s.Clock.Now()
		forceSnapshot(t, s, stores, everyone[0])
		sellTo(t, s, everyone[0])
		books, traces := map[string]server.JSON{}, []string{}
		for _, p := range everyone {
			p.Verify(t, writer).Has(t, server.JSON{"code": "VALID"})
			require.True(t, p.Signed == nil || p.Signed(t, reader), p.Kind)
			require.False(t, p.Retake != nil && p.Retake(t, writer), p.Kind)
			books[p.Account] = reader.Get(t, p.Path())
			require.NotEmpty(t, holdsAny(shown(t, s, p, then), p.Personal), p.Kind)
			require.NotEmpty(t, holdsAny(onDisk(t, s.Storage), p.Personal), p.Kind)
			reader.Get(t, p.Path()+"?at="+then.Format(time.RFC3339))
			traces = append(append(traces, p.Personal...), wrapOf(t, stores, p.Account))
		}
		checkpoint := keyledger(t, s.Storage, "audit", "checkpoint")
		s.Clock.Advance(time.Second)

		for _, p := range everyone {
			was := books[p.Account]
			want := server.JSON{"status": "erased", "name": "", "credit": was["credit"], "totalCredit": was["totalCredit"], "funds": was["funds"], "cost": "0.25", "usedQuota": 2}
			p.Erase(t, s).Has(t, want)
			p.Erase(t, writer).Has(t, want)
			reader.Get(t, p.Path()).Has(t, want)
			reader.Get(t, p.Path()+"?at="+then.Format(time.RFC3339)).Has(t, server.JSON{"status": "active", "name": ""})
			require.Empty(t, holdsAny(shown(t, s, p, then), p.Personal), p.Kind)
			require.Empty(t, wrapOf(t, stores, p.Account))
			require.Len(t, s.Events(t, "type=AccountErased&account="+p.Account), 1)
			p.Verify(t, writer).Has(t, server.JSON{"valid": false})
			require.False(t, p.Signed != nil && p.Signed(t, reader), p.Kind)
			s.Admin(t, http.MethodPost, p.Path()+"/enable", nil).Expect(t, http.StatusConflict)
		}
		require.Empty(t, holdsAny(s.Logs()+writer.Logs()+reader.Logs(), traces))
		requireGoneFromDisk(t, s, traces)

		keyledger(t, s.Storage, "rebuild")
		require.Empty(t, holdsAny(exported(t, s.Storage)+onDisk(t, s.Storage), traces))
		verify := server.Command(t, append([]string{"audit", "verify", "--checkpoint", "kept"}, server.Flags(s.Storage)...)...)
		require.NoError(t, os.WriteFile(filepath.Join(verify.Dir, "kept"), []byte(checkpoint), 0o600))
		server.Run(t, verify).Succeeds(t)

		bystander.Verify(t, writer).Has(t, server.JSON{"code": "VALID"})
		reader.Get(t, bystander.Path()).Has(t, server.JSON{"name": bystander.Personal[0]})
		for _, p := range everyone {
			require.True(t, p.Retake == nil || p.Retake(t, writer), "a %s's names are free again", p.Kind)
		}
	})
}

// requireGoneFromDisk waits, since the projector empties the write-ahead log after the commit that a read waits for.
func requireGoneFromDisk(t *testing.T, s *server.Server, traces []string) {
	t.Helper()
	deadline := time.Now().Add(20 * time.Second)
	for len(holdsAny(onDisk(t, s.Storage), traces)) > 0 && time.Now().Before(deadline) {
		s.Get(t, "/v1/accounts")
	}
	require.Empty(t, holdsAny(onDisk(t, s.Storage), traces))
}

// sellTo gives a person the text that comes with selling: a contact, and reasons for moving money.
func sellTo(t *testing.T, s *server.Server, p *people.Person) {
	t.Helper()
	personal := func() string {
		p.Personal = append(p.Personal, server.Unique())
		return p.Personal[len(p.Personal)-1]
	}
	for _, amount := range []string{"5", "-1"} {
		s.Admin(t, http.MethodPatch, p.Path(), server.JSON{"email": personal() + "@example.com", "externalId": personal()}).Expect(t, http.StatusOK)
		s.Admin(t, http.MethodPost, p.Path()+"/funds", server.JSON{"amount": amount, "reason": personal()}).Expect(t, http.StatusOK)
	}
	s.Usage(t, server.JSON{"id": "mistaken", "keyId": p.Key})
	s.Admin(t, http.MethodPost, "/v1/usage/void", server.JSON{"keyId": p.Key, "ids": []string{"mistaken"}, "reason": personal()}).Expect(t, http.StatusOK)
}

func forceSnapshot(t *testing.T, s *server.Server, stores *node.Stores, p *people.Person) {
	t.Helper()
	usage := make([]server.JSON, 600)
	for i := range usage {
		usage[i] = server.JSON{"id": fmt.Sprint(i), "keyId": p.Key, "model": "m", "cost": "0", "usage": server.JSON{"inputTokens": 1}}
	}
	s.Admin(t, http.MethodPost, "/v1/usage", server.JSON{"records": usage}).Expect(t, http.StatusOK)
	require.Eventually(t, func() (found bool) {
		err := stores.Views.Query(t.Context(), func(tx *sqldb.Tx) (err error) {
			found, err = tx.Get(new(int), `SELECT 1 FROM snapshots WHERE account_id = ?`, p.Account)
			return err
		})
		return err == nil && found
	}, time.Minute, 10*time.Millisecond)
}

// SQLite moves rows between pages as a table changes, and now and then leaves a copy behind.
func TestTheDocumentedVacuumLeavesNoCopyInSQLiteFiles(t *testing.T) {
	testrig.Program(t, "sqlite3")
	testrig.Program(t, "curl")
	s := server.Start(t, server.SQLite(t))
	stores, p := open(t, s.Storage), people.Partner(t, s)
	s.Get(t, p.Path())
	// A connection that does not overwrite what it deletes is sure to leave one.
	docs.Run(t, "bash", `sqlite3 -cmd '.timeout 30000' "$VIEWS" 'PRAGMA secure_delete = OFF;
		CREATE TABLE pages AS SELECT zeroblob(100000), name FROM accounts, generate_series(1, 20); DROP TABLE pages'`, "VIEWS="+filepath.Join(s.Storage.Data, "views.db"))
	traces := append([]string{wrapOf(t, stores, p.Account)}, p.Personal...)
	docs.Run(t, "bash", docs.Blocks(t, "docs/operations/erasure.md", "# Erasure", "bash")[1], "KEYLEDGER_URL="+s.URL, "leaving="+p.Account, "KEYLEDGER_ADMIN_TOKEN="+server.Admin)
	s.Get(t, p.Path())
	s.Stop()
	_, err := stores.Views.Scrub(t.Context())
	require.NoError(t, err)
	require.NotEmpty(t, holdsAny(onDisk(t, s.Storage), traces))

	docs.Run(t, "bash", docs.Block(t, "docs/operations/erasure.md", "## What disks still hold", "bash"), "KEYLEDGER_DATA="+s.Storage.Data)
	require.Empty(t, holdsAny(onDisk(t, s.Storage), traces))
	s.Another(t).Get(t, p.Path()).Has(t, server.JSON{"status": "erased", "credit": 3})
}
