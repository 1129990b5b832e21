package cluster_test

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
	"keyledger/internal/testrig/server"
)

func TestNodesThatFirstStartTogetherAllStart(t *testing.T) {
	t.Parallel()
	const nodes = 3
	cluster := esdbserver.Start(t, 1)
	storage, release := node.Storage{DB: testrig.PostgresURL(t), Log: cluster.URL()}, cluster.HoldCommits()
	defer release()
	require.NoError(t, errors.Join(testrig.Parallel(nodes+1, func(i int) error {
		if i == nodes {
			assert.Eventually(t, func() bool { return cluster.Writes() >= nodes }, time.Minute, time.Millisecond)
			time.AfterFunc(100*time.Millisecond, release)
			return nil
		}
		n, err := node.Open(t.Context(), node.Config{
			Role: node.Write, Storage: storage, Secrets: node.Secrets{MasterKey: server.MasterKey}, Clock: time.Now, Logger: slog.New(slog.DiscardHandler),
		})
		if err != nil {
			return err
		}
		return n.Close()
	})...))
}

// split is a cluster whose deposed leader has not heard of the election.
type split struct {
	// stale can reach only the deposed leader, and fresh has the new one.
	stale, fresh *server.Server
	account      funded
	stepDown     func()
}

// splitCluster first runs prepare, which both leaders then know the outcome of.
func splitCluster(t *testing.T, staleRole node.Role, prepare func(split)) (s split) {
	t.Helper()
	cluster, db := esdbserver.Start(t, 2), testrig.PostgresURL(t)
	through := func(i int) node.Storage {
		return node.Storage{DB: db, Log: fmt.Sprintf("esdb://%s?tls=false", cluster.Nodes[i].Addr())}
	}
	s.fresh = server.Start(t, through(0))
	s.account = fund(t, s.fresh.Client, 10)
	s.stale = s.fresh.Another(t, as(staleRole))
	prepare(s)
	s.fresh.Stop()
	s.stepDown = cluster.Depose(cluster.Nodes[1])
	s.fresh = s.fresh.Another(t, on(through(1)))
	return s
}

func TestADeposedLeaderMakesNoProjectorDiscardTheReadModels(t *testing.T) {
	t.Parallel()
	var idle funded
	s := splitCluster(t, node.Project, func(s split) {
		idle = fund(t, s.fresh.Client, 1)
		idle.balance(t, s.fresh.Client)
	})
	views := openStores(t, s.fresh.Storage).Views
	// A row that has been written again belongs to another transaction.
	writer := func() (transaction string) {
		assert.NoError(t, views.Query(t.Context(), func(tx *sqldb.Tx) error {
			_, err := tx.Get(&transaction, `SELECT xmin::text FROM accounts WHERE id = ?`, idle.id)
			return err
		}))
		return transaction
	}
	first := writer()
	require.NotEmpty(t, first)
	require.Equal(t, s.account.spend(t, s.fresh.Client, 1), s.account.balance(t, s.fresh.Client))
	// An idle projector looks at its checkpoint every two seconds.
	for began := time.Now(); time.Since(began) < 3*time.Second; time.Sleep(50 * time.Millisecond) {
		require.Equal(t, first, writer())
	}
	s.stepDown()
	assert.Equal(t, s.account.spend(t, s.fresh.Client, 1), s.account.balance(t, s.fresh.Client))
	assert.Equal(t, first, writer())
}

func TestADeposedLeaderGetsNothingAcknowledged(t *testing.T) {
	t.Parallel()
	s := splitCluster(t, node.Write, func(s split) { s.account.spend(t, s.stale.Client, 0) })
	require.Equal(t, "0", s.account.spend(t, s.fresh.Client, 10))
	requests := []server.Request{
		s.account.spending(10),
		{Method: http.MethodPost, Path: "/v1/accounts", Token: server.Admin, Body: server.JSON{"name": "new"}},
		{Method: http.MethodPost, Path: "/v1/tokens", Token: server.Admin, Body: server.JSON{"name": "new", "role": "auditor"}},
	}
	statuses := testrig.Parallel(len(requests), func(i int) int { return s.stale.Do(t, requests[i]).Status })
	assert.Equal(t, map[int]int{http.StatusServiceUnavailable: len(requests)}, testrig.Count(statuses))
	assert.Equal(t, http.StatusServiceUnavailable, get(t, s.stale.Client, "/readyz").Status)

	s.stepDown()
	awaitStatus(t, s.stale.Client, "/readyz", http.StatusOK)
	assert.NotEqual(t, "VALID", s.stale.Do(t, s.account.spending(10)).Expect(t, http.StatusOK).Text("code"))
	assert.Equal(t, "0", s.account.balance(t, s.fresh.Client))
}

func TestADeposedLeaderCannotMakeAChangeLookDoneAlready(t *testing.T) {
	t.Parallel()
	for name, set := range map[string]func(t *testing.T, c *server.Server, account funded, first bool) server.Reply{
		"to an account": func(t *testing.T, c *server.Server, account funded, first bool) server.Reply {
			return c.Admin(t, http.MethodPost, "/v1/keys/"+account.keyID+map[bool]string{true: "/disable", false: "/enable"}[first], nil)
		},
		"to the catalog": func(t *testing.T, c *server.Server, _ funded, first bool) server.Reply {
			return c.Admin(t, http.MethodPut, "/v1/endpoints/e", server.JSON{"path": "/e", "resource": fmt.Sprint(first), "action": "read"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := splitCluster(t, node.Write, func(s split) { set(t, s.stale, s.account, true).Expect(t, http.StatusOK) })
			set(t, s.fresh, s.account, false).Expect(t, http.StatusOK)
			set(t, s.stale, s.account, true).Expect(t, http.StatusServiceUnavailable)
			s.stepDown()
		})
	}
}

func TestADeposedLeaderCostsNoSnapshot(t *testing.T) {
	t.Parallel()
	s := splitCluster(t, node.Write, func(split) {})
	recordMany(t, s.fresh.Client, s.account, "usage", 510)
	s.fresh.Stop() // It waits for the snapshot.
	s.stale.Do(t, s.account.spending(1)).Expect(t, http.StatusServiceUnavailable)
	s.stepDown()
	assert.NotContains(t, s.stale.Logs(), "discarding a snapshot")
}
