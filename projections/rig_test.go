package projections

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog/sqllog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections/internal/engine"
	"keyledger/writeapi"
)

const operator domain.Actor = "admin"

// callers is how many calls are under way at once.
const callers = 32

// ledger is a write side, and read models that move only when they are told to.
type ledger struct {
	testing.TB
	*commands.Ledger
	ctx    context.Context
	clock  *testrig.Clock
	config Config
	models *Models
	routes http.Handler
}

var sqlStores = []string{"sqlite", "postgres"}

// migrate makes the tables that take longest to make.
func migrate(t testing.TB, address string) {
	db := must(sqldb.OpenPostgres(t.Context(), address, sqldb.Maintaining))
	defer db.Close()
	require.NoError(t, db.Migrate(t.Context(), "model", migrations))
	require.NoError(t, must(sqllog.Open(t.Context(), db)).Close())
}

func newLedger(t testing.TB, store string) *ledger {
	l := &ledger{TB: t, ctx: t.Context(), clock: testrig.NewClock()}
	address := t.TempDir()
	if store == "postgres" {
		address = testrig.MigratedPostgresURL(t, "projections", func(address string) { migrate(t, address) })
	}
	open := func(name string, durability sqldb.Durability) (db *sqldb.DB) {
		if store == "postgres" {
			db = must(sqldb.OpenPostgres(l.ctx, address, sqldb.Serving))
		} else {
			db = must(sqldb.OpenSQLite(l.ctx, filepath.Join(address, name), durability))
		}
		t.Cleanup(func() { require.NoError(t, db.Close()) })
		return db
	}
	log, views := must(sqllog.Open(l.ctx, open("events.db", sqldb.Synced))), open("views.db", sqldb.Disposable)
	t.Cleanup(func() { require.NoError(t, log.Close()) })
	master, quiet := must(seal.ParseMasterKey(seal.GenerateMasterKey())), slog.New(slog.DiscardHandler)
	vault, lists := must(seal.OpenOrCreate(l.ctx, log, master)), catalog.New(log, l.clock.Now)
	l.Ledger = commands.New(commands.Config{Log: log, Snapshots: must(sqlsnapshot.Open(l.ctx, views)), Vault: vault, Catalog: lists, Logger: quiet})
	t.Cleanup(l.Close)
	l.routes = httpio.NewRouter(writeapi.Routes(writeapi.Config{
		Ledger: l.Ledger, Catalog: lists, Access: must(access.Open(l.ctx, views, l.clock.Now)),
		Tokens: access.NewTokens(map[domain.Role]string{domain.Admin: string(operator)}, lists, vault),
	}), native.Fail, quiet, nil)
	// The projector has a vault of its own, as it would in a process of its own.
	l.config = Config{DB: views, Log: log, Vault: must(seal.Open(l.ctx, log, master)), Catalog: catalog.New(log, l.clock.Now), Logger: quiet}
	l.models = must(Open(l.ctx, l.config))
	return l
}

// posting returns a function that sends a request to the write side's routes, with no network between.
func (l *ledger) posting(target string, body any) func() {
	text := must(json.Marshal(body))
	return func() {
		r, reply := httptest.NewRequestWithContext(l.ctx, http.MethodPost, target, bytes.NewReader(text)), httptest.NewRecorder()
		r.Header.Set("Authorization", "Bearer "+string(operator))
		l.routes.ServeHTTP(reply, r)
		require.Equal(l, http.StatusOK, reply.Code, reply.Body)
	}
}

func eachLedger(t *testing.T, test func(*ledger)) {
	for _, store := range sqlStores {
		t.Run(store, func(t *testing.T) { test(newLedger(t, store)) })
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errOf[T any](_ T, err error) error { return err }

// many makes calls as a crowd of callers would, and returns their results in order.
func many[T any](l *ledger, n int, call func(i int) (T, error)) []T {
	results := make([]T, n)
	var crowd errgroup.Group
	crowd.SetLimit(callers)
	for i := range n {
		crowd.Go(func() (err error) {
			results[i], err = call(i)
			return err
		})
	}
	require.NoError(l, crowd.Wait())
	return results
}

// watch shows each statement of the projectors to a function from now on.
func (l *ledger) watch(see func(statement string)) {
	for i, model := range l.models.engine.Models {
		l.models.engine.Models[i].Project = func(ctx context.Context, tx *sqldb.Tx, events []engine.Event) error {
			return model.Project(ctx, tx.Watched(func(statement string) error { see(statement); return nil }), events)
		}
	}
}

// matchesReplay requires that the rows are those of the whole log in one batch.
func (l *ledger) matchesReplay() {
	replica := must(l.models.NewReplica(l.ctx, func([]history.Entry) error { return nil }))
	defer replica.Close()
	compared := must(replica.Compare(l.ctx, func(d Difference) { l.Errorf("a replay differs: %+v", d) }))
	require.Zero(l, compared.Unfilled)
}

func (l *ledger) account(kind account.Kind) commands.OpenedAccount {
	return must(l.OpenAccount(l.ctx, operator, commands.NewAccount{Name: "Example", Kind: kind, Credit: 1 << 40}))
}

func (l *ledger) keys(accountID domain.AccountID, n int) []commands.IssuedKey {
	return many(l, n, func(int) (commands.IssuedKey, error) {
		return l.IssueKey(l.ctx, operator, accountID, commands.NewKey{Name: "Example", Terms: account.KeyTerms{Limits: account.Limits{MonthlyQuota: new(int64(1 << 20))}}})
	})
}

func (l *ledger) hold(key domain.KeyID, amount string, seconds int64) (domain.HoldID, error) {
	verdict, err := l.Verify(l.ctx, operator, commands.Request{
		KeyID: key, Ask: account.Ask{Credits: 1}, Hold: &account.HoldRequest{Amount: must(domain.ParseMoney(amount)), TTLSeconds: seconds},
	})
	return verdict.HoldID, err
}
