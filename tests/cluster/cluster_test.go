// Package cluster_test runs several nodes on one ledger, and takes their stores away.
package cluster_test

import (
	"context"
	"net/http"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

func as(role node.Role) server.Option { return func(c *node.Config) { c.Role = role } }

func on(storage node.Storage) server.Option { return func(c *node.Config) { c.Storage = storage } }

func before(write, read *server.Server) server.Option {
	return func(c *node.Config) {
		c.Role, c.WriteURL, c.ReadURL, c.Storage, c.Secrets = node.Front, write.URL, read.URL, node.Storage{}, node.Secrets{}
	}
}

func get(t *testing.T, c server.Client, path string) server.Reply {
	t.Helper()
	return c.Do(t, server.Request{Method: http.MethodGet, Path: path, Token: server.Auditor})
}

// await polls on the test's own goroutine, so that condition may fail the test.
func await(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(20 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "still waiting for %s", what)
	}
}

func awaitStatus(t *testing.T, c server.Client, path string, status int) {
	t.Helper()
	await(t, path+" to be "+http.StatusText(status), func() bool { return get(t, c, path).Status == status })
}

// funded is an account with credit, and a key of it.
type funded struct{ path, id, key, keyID string }

func fund(t *testing.T, c server.Client, credit int) funded {
	t.Helper()
	account := c.Account(t, server.JSON{"credit": credit})
	key := c.Key(t, account, nil)
	return funded{"/v1/accounts/" + account.Text("id"), account.Text("id"), key.Text("key"), key.Text("id")}
}

func (f funded) spending(credits int) server.Request {
	return server.Request{Method: http.MethodPost, Path: "/v1/verify", Token: server.Gateway, Body: server.JSON{"key": f.key, "credits": credits}}
}

// spend returns the credit that the write side says is left.
func (f funded) spend(t *testing.T, c server.Client, credits int) string {
	t.Helper()
	return c.Do(t, f.spending(credits)).Expect(t, http.StatusOK).Has(t, server.JSON{"code": "VALID"}).Object("remaining").Text("credit")
}

// balance returns the credit that the read side says is left.
func (f funded) balance(t *testing.T, c server.Client) string {
	t.Helper()
	return c.Get(t, f.path).Text("credit")
}

func metric(t *testing.T, c server.Client, name string) float64 {
	t.Helper()
	found := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindStringSubmatch(get(t, c, "/metrics").Text)
	require.NotNil(t, found, "no metric %s", name)
	value, err := strconv.ParseFloat(found[1], 64)
	require.NoError(t, err)
	return value
}

func openStores(t *testing.T, storage node.Storage) *node.Stores {
	t.Helper()
	stores, err := storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stores.Close()) })
	return stores
}

func change(t *testing.T, db *sqldb.DB, statement string) {
	t.Helper()
	require.NoError(t, db.Write(context.Background(), func(tx *sqldb.Tx) error { return tx.Exec(statement) }))
}
