package audit_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

type JSON = server.JSON

// modelTables are all the tables of the read models.
var modelTables = []string{
	"accounts", "keys", "key_secrets", "meters", "holds", "credit_entries", "usage_days", "unpriced_usage",
	"orders", "merchant_keys", "levels", "quota_shares", "allocations", "erasures", "hold_sums", "funds_entries",
	"statement_months", "statement_keys", "statement_usage", "bearer_keys", "refusals",
}

// populate puts a row in every table, over a month's end, and returns a standard account with 918270 credit.
func populate(t *testing.T, s *server.Server) (account JSON) {
	t.Helper()
	post := func(path string, body any) JSON {
		return s.Admin(t, http.MethodPost, path, body).Expect(t, http.StatusOK)
	}
	hold := func(key JSON, seconds int) string {
		return s.Verify(t, JSON{"key": key["key"], "credits": 1, "hold": JSON{"amount": "0.25", "ttlSeconds": seconds}}).Has(t, JSON{"valid": true}).Text("holdId")
	}
	account = s.Account(t, JSON{"name": "Zoë's 店", "credit": 918273, "costLimit": "5", "costPeriod": "month"})
	key := s.Key(t, account, JSON{"ratePerMinute": 10, "expiresAt": "2030-01-01T09:00:00+09:00"})
	s.Usage(t, JSON{"keyId": key["id"], "cost": "0.15", "holdId": hold(key, 60)})
	settle(t, s) // The two halves of one sum then come in separate batches.
	s.Usage(t, JSON{"keyId": key["id"], "cost": "0.15"})
	s.Usage(t, JSON{"keyId": key["id"], "model": "模型\u2028x"})
	s.Clock.Advance(20 * 24 * time.Hour)
	hold(key, 3600)
	hold(key, 1)
	s.Clock.Advance(time.Minute)

	s.Admin(t, http.MethodPut, "/v1/upstreams/llm", JSON{"api": "openai", "url": "http://127.0.0.1:1", "credential": "sk-never-sent"})
	broke := s.Key(t, nil, JSON{"costLimit": "0"}).Text("key")
	s.Do(t, server.Request{Method: http.MethodPost, Path: "/proxy/llm/responses", Token: broke, Body: JSON{"model": "gpt-4o"}}).
		Expect(t, http.StatusPaymentRequired)

	merchant := "merchant-" + server.Unique()
	s.Merchant(t, merchant, "", "50")
	for _, status := range []string{"Partial", "In progress"} {
		post("/v1/orders/"+s.Order(t, merchant, "7")+"/progress", JSON{"delivered": 3, "status": status})
	}

	distributor := s.Account(t, JSON{"kind": "distributor", "monthlyQuota": 100})
	s.Distributor(t, distributor, http.MethodPut, "levels/gold", JSON{"permissions": []JSON{}})
	post("/v1/keys/"+s.Key(t, distributor, JSON{"monthlyQuota": 40}).Text("id")+"/rotate", JSON{"graceSeconds": 60})
	s.Admin(t, http.MethodDelete, "/v1/keys/"+s.Key(t, distributor, JSON{"monthlyQuota": 5}).Text("id"), nil).Expect(t, http.StatusNoContent)

	leaving := s.Key(t, s.Account(t, JSON{"credit": 3, "funds": "5", "priceMultiplier": "1.5"}), nil)
	for _, id := range []string{"kept", "voided"} {
		s.Usage(t, JSON{"id": id, "keyId": leaving["id"], "listCost": "0.5"})
	}
	post("/v1/usage/void", JSON{"keyId": leaving["id"], "ids": []string{"voided"}})
	post("/v1/accounts/"+leaving.Text("accountId")+"/funds", JSON{"amount": "-1"})
	post("/v1/accounts/"+leaving.Text("accountId")+"/erase", nil)
	settle(t, s)
	return account
}

// settle waits for the projector, as any read does.
func settle(t *testing.T, s *server.Server) { s.Get(t, "/v1/accounts?limit=1") }

// run runs a command on a store.
func run(t *testing.T, storage node.Storage, args ...string) server.Result {
	t.Helper()
	return server.Run(t, server.Command(t, append(args, server.Flags(storage)...)...))
}

// keyless runs a command with no secret in its environment.
func keyless(t *testing.T, args ...string) server.Result {
	t.Helper()
	command := server.Command(t, args...)
	command.Env = slices.DeleteFunc(command.Env, func(setting string) bool { return slices.Contains(server.Env, setting) })
	return server.Run(t, command)
}

// fails checks that a command exited 1 with one line, and that its output has these parts.
func fails(t *testing.T, result server.Result, parts ...string) {
	t.Helper()
	require.Equal(t, 1, result.Code, result.Stdout)
	require.Equal(t, 1, strings.Count(result.Stderr, "\n"), result.Stderr)
	for _, part := range parts {
		require.Contains(t, result.Stdout+result.Stderr, part)
	}
}

func saved(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// database opens the database that holds what the embedded store keeps in a file of this name.
func database(t *testing.T, storage node.Storage, file string) (db *sqldb.DB) {
	t.Helper()
	var err error
	if storage.DB != "" {
		db, err = sqldb.OpenPostgres(t.Context(), storage.DB, sqldb.Maintaining)
	} else {
		db, err = sqldb.OpenSQLite(t.Context(), filepath.Join(storage.Data, file), sqldb.Disposable)
	}
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func execute(t *testing.T, db *sqldb.DB, script string) {
	t.Helper()
	require.NoError(t, db.Write(t.Context(), func(tx *sqldb.Tx) error { return tx.Exec(script) }))
}

var trailingZeros = regexp.MustCompile(`^(\d+\.\d*[1-9])0+$|^(\d+)\.0+$`)

// dump returns every row of the read models, with none of the product's own comparing.
func dump(t *testing.T, db *sqldb.DB) map[string][]string {
	t.Helper()
	tables := map[string][]string{}
	require.NoError(t, db.Read(t.Context(), func(tx *sqldb.Tx) error {
		for _, table := range modelTables {
			err := tx.Each(func(rows *sqlx.Rows) error {
				values, err := rows.SliceScan()
				for i, value := range values {
					if number, ok := value.([]byte); ok {
						values[i] = trailingZeros.ReplaceAllString(string(number), "$1$2")
					}
				}
				tables[table] = append(tables[table], fmt.Sprintf("%#v", values))
				return err
			}, "SELECT * FROM "+table)
			if slices.Sort(tables[table]); err != nil {
				return err
			}
		}
		return nil
	}))
	return tables
}
