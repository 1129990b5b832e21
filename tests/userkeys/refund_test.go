package userkeys_test

import (
	"context"
	"errors"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot/sqlsnapshot"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/outcall"
)

var errLost = errors.New("connection lost")

// lossyLog fails its next appends: after they have landed, or instead.
type lossyLog struct {
	eventlog.Log
	failures int
	landing  bool
}

func (l *lossyLog) Append(ctx context.Context, stream string, revision int64, records []eventlog.Record) error {
	if l.failures == 0 {
		return l.Log.Append(ctx, stream, revision, records)
	}
	if l.failures--; l.landing {
		return errors.Join(errLost, l.Log.Append(ctx, stream, revision, records))
	}
	return errLost
}

type upstreamFunc func(context.Context) error

func (f upstreamFunc) Send(ctx context.Context, _ outcall.Call) (outcall.Reply, error) {
	return outcall.Reply{}, f(ctx)
}

// lossyWriter returns another write side on a server's stores.
func lossyWriter(t *testing.T, s *server.Server) (*commands.Ledger, *lossyLog) {
	stores, err := s.Storage.Open(t.Context(), sqldb.Serving)
	require.NoError(t, err)
	master, err := seal.ParseMasterKey(server.MasterKey)
	require.NoError(t, err)
	vault, err := seal.OpenOrCreate(t.Context(), stores.Log, master)
	require.NoError(t, err)
	snapshots, err := sqlsnapshot.Open(t.Context(), stores.Views)
	require.NoError(t, err)
	log := &lossyLog{Log: stores.Log}
	ledger := commands.New(commands.Config{
		Log: log, Snapshots: snapshots, Vault: vault, Catalog: catalog.New(log, s.Clock.Now), Logger: slog.New(slog.DiscardHandler),
	})
	t.Cleanup(func() {
		ledger.Close()
		require.NoError(t, stores.Close())
	})
	return ledger, log
}

func TestRefunds(t *testing.T) {
	testrig.Long(t)
	s := server.Start(t, server.SQLite(t))
	ledger, log := lossyWriter(t, s)
	paid := endpoint(t, s, echo, nil)
	// run makes a call whose caller hangs up while the upstream has it.
	run := func(t *testing.T, u user, serve upstreamFunc) error {
		ctx, hangUp := context.WithCancel(t.Context())
		defer hangUp()
		log.failures = 0
		by, err := ledger.Invoker(ctx, nil, domain.AccountID(u.id))
		require.NoError(t, err)
		_, err = ledger.Invoke(ctx, upstreamFunc(func(ctx context.Context) error {
			hangUp()
			return serve(ctx)
		}), commands.Invocation{By: by, Endpoint: paid})
		return err
	}

	t.Run("hanging up earns no refund", func(t *testing.T) {
		u := funded(t, s)
		require.NoError(t, run(t, u, context.Context.Err))
		u.has(t, 8, 1)
	})

	for name, c := range map[string]struct {
		failures int
		landing  bool
		credit   int
		message  string
	}{
		"hanging up loses no refund":                    {0, false, 10, "no credit was spent"},
		"a refund that fails is tried again":            {5, false, 10, "no credit was spent"},
		"a refund that landed unseen is not made twice": {5, true, 10, "no credit was spent"},
		"a refund that cannot be made is reported":      {100, false, 8, "refund 2 credits to acct_"},
	} {
		t.Run(name, func(t *testing.T) {
			u := funded(t, s)
			err := run(t, u, func(context.Context) error {
				log.failures, log.landing = c.failures, c.landing
				return errLost
			})
			require.ErrorContains(t, err, c.message)
			u.has(t, c.credit, 1)
		})
	}
}
