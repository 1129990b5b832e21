package ledger_test

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestBadInputNamesItsCauseAndAppendsNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	account := "/v1/accounts/" + s.Account(t, JSON{"maxKeys": 5}).Text("id")
	stores, err := s.Storage.Open(t.Context(), sqldb.Serving)
	require.NoError(t, err)
	defer stores.Close()
	head := func() eventlog.Position {
		position, err := stores.Log.Head(t.Context())
		require.NoError(t, err)
		return position
	}
	before := head()
	for _, c := range []struct{ path, body, cause string }{
		{"/v1/accounts", `{}`, "name is required"},
		{"/v1/accounts", `{"name": "` + strings.Repeat("名", 129) + `"}`, "name must be at most 128 characters"},
		{"/v1/accounts", `{"name": "a\u0000"}`, "name must not contain a NUL"},
		{"/v1/accounts", "{\"name\": \"a\xff\"}", "name must be valid UTF-8"},
		{"/v1/accounts", `{"name": "\ud800"}`, "name must be valid UTF-8"},
		{"/v1/accounts", `{"name": "a", "name": "b"}`, "name is given twice"},
		{"/v1/accounts", `{"name": "a", "Credit": 1}`, "Credit is not a known field"},
		{"/v1/accounts", `{"name": "a", "credit": 1.5}`, "credit must be a whole number"},
		{"/v1/accounts", `{"name": "a", "credit": 9007199254740992}`, "credit must be below 2^53"},
		{"/v1/accounts", `{"name": "a", "kind": "merchant"}`, "kind must be"},
		{"/v1/accounts", `{"name": "a", "kind": "distributor", "monthlyQuota": 0}`, "monthlyQuota must be at least 1"},
		{"/v1/accounts", `{"name": "a"} {}`, "not valid JSON"},
		{"/v1/accounts", `[]`, "the body must be an object"},
		{"/v1/accounts", strings.Repeat("[", 33) + strings.Repeat("]", 33), "32 levels"},
		{account + "/keys", `{"montlyQuota": 5}`, "montlyQuota is not a known field"},
		{account + "/keys", `{"monthlyQuota": "5"}`, "monthlyQuota must be a whole number"},
		{account + "/keys", `{"permissions": [{"resource": "a", "action": "b"}]}`, "permissions.0.action is not a known field"},
		{account + "/keys", `{"costLimit": -7}`, "costLimit must not be negative"},
		{account + "/keys", `{"costLimit": "1e999999999"}`, "costLimit must be at most"},
		{account + "/keys", `{"costLimit": "five"}`, "costLimit must be a decimal number"},
		{account + "/keys", `{"expiresAt": "2027-01-01"}`, "expiresAt must be an RFC 3339 time"},
		{account + "/credit", `{}`, "amount must not be zero"},
		{account + "/disable", `{"reason": "x"}`, "reason is not a known field"},
		{"/v1/verify?credits=3", `{"key": "k"}`, "credits is not a known parameter"},
		{"/v1/verify", `{}`, "key or signed is required"},
		{"/v1/verify", `{"key": "k", "credits": -1}`, "credits must not be negative"},
		{"/v1/verify", `{"signed": {"accessKeyId": "a"}}`, "signed needs"},
		{"/v1/usage", `{"records": [{"id": "\u0000"}]}`, "records.0.id must not contain a NUL"},
		{"/v1/tokens", `{"name": "a", "role": "root"}`, "role must be"},
	} {
		reply := s.Admin(t, "POST", c.path, c.body)
		assert.Contains(t, reply.Expect(t, http.StatusBadRequest).Has(t, JSON{"status": 400, "code": "INVALID_INPUT"})["detail"], c.cause)
		assert.Equal(t, "application/problem+json", reply.Header.Get("Content-Type"))
	}
	s.Admin(t, "POST", "/v1/accounts", JSON{"name": strings.Repeat("x", 1<<20)}).Expect(t, http.StatusRequestEntityTooLarge)
	for query, cause := range map[string]string{"limit=1001": "limit", "after=x": "after", "knd=user": "knd", "kind=robot": "kind", "name=%00": "name", "name=%zz": "query"} {
		assert.Contains(t, s.Admin(t, "GET", "/v1/accounts?"+query, nil).Expect(t, http.StatusBadRequest)["detail"], cause)
	}
	assert.Equal(t, before, head())
}

func TestADatabaseThatCannotHoldEveryNameIsRefused(t *testing.T) {
	address := testrig.PostgresURL(t)
	db, err := sqldb.OpenPostgres(t.Context(), address, sqldb.Maintaining)
	require.NoError(t, err)
	defer db.Close()
	run := func(statement string) {
		require.NoError(t, db.Query(t.Context(), func(tx *sqldb.Tx) error { return tx.Exec(statement) }))
	}
	latin, err := url.Parse(address)
	require.NoError(t, err)
	latin.Path = server.Unique()
	run("CREATE DATABASE " + latin.Path + " ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
	defer run("DROP DATABASE " + latin.Path + " WITH (FORCE)")
	_, err = node.Storage{DB: latin.String()}.Open(t.Context(), sqldb.Serving)
	require.ErrorContains(t, err, "the database's encoding is LATIN1")
}

func TestAnUnsetTokenLetsNoOneIn(t *testing.T) {
	s := server.Start(t, server.Postgres(t), func(c *node.Config) { c.Secrets = node.Secrets{MasterKey: server.MasterKey} })
	for _, header := range []string{"", "Bearer", "Bearer ", "Bearer " + server.Admin} {
		s.Do(t, server.Request{Method: "GET", Path: "/v1/accounts", Header: map[string]string{"Authorization": header}}).Expect(t, http.StatusUnauthorized)
	}
}

func TestNoSecretOrNameIsInTheLogOrTheLogs(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	distributor := s.Account(t, JSON{"kind": "distributor", "name": "a personal name"})
	key := s.Key(t, nil, JSON{"metadata": "personal metadata"})
	token := s.Admin(t, "POST", "/v1/tokens", JSON{"name": "ci", "role": "gateway"}).Expect(t, http.StatusCreated)
	s.Admin(t, "POST", "/v1/accounts/"+key.Text("accountId")+"/credit", JSON{"amount": 1, "reason": "a personal reason"}).Expect(t, http.StatusOK)
	s.Do(t, server.Request{Method: "POST", Path: "/v1/verify?key=" + key.Text("key"), Token: token.Text("token"), Body: JSON{"key": key["key"]}})
	metrics := s.Do(t, server.Request{Method: "GET", Path: "/metrics"}).Text
	require.Contains(t, metrics, `route="POST /v1/verify",status="400"`)
	s.Get(t, "/v1/accounts")
	s.Stop()

	stored := func(name string) string {
		content, err := os.ReadFile(filepath.Join(s.Storage.Data, name))
		require.NoError(t, err)
		return string(content) + s.Logs() + metrics
	}
	require.Contains(t, stored("events.db"), "CreditGranted")
	for _, secret := range []string{key.Text("key"), distributor.Text("secretKey"), token.Text("token"), server.Admin, server.MasterKey} {
		assert.False(t, strings.Contains(stored("events.db")+stored("views.db"), secret), secret)
	}
	assert.False(t, strings.Contains(stored("events.db"), "personal"))
}
