package cluster_test

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/esdbserver"
	"keyledger/internal/testrig/netfault"
	"keyledger/internal/testrig/server"
)

// frontPatience is how long the front waits for a service, whose own answer must come first.
const frontPatience = 30 * time.Second

var outages = map[string]func(*netfault.Listener){"down": (*netfault.Listener).Cut, "frozen": (*netfault.Listener).Freeze}

func faultyPostgres(t *testing.T) (node.Storage, *netfault.Listener) {
	address, err := url.Parse(testrig.PostgresURL(t))
	require.NoError(t, err)
	proxy := netfault.Proxy(t, address.Host)
	address.Host = proxy.Addr().String()
	return node.Storage{DB: address.String()}, proxy
}

func faultyESDB(t *testing.T) (node.Storage, *netfault.Listener) {
	cluster := esdbserver.Start(t, 1)
	return node.Storage{DB: testrig.PostgresURL(t), Log: cluster.URL()}, cluster.Nodes[0].Listener
}

func (f funded) spendingOnce(key int) server.Request {
	request := f.spending(1)
	request.Header = map[string]string{"Idempotency-Key": fmt.Sprint(key)}
	return request
}

func TestALogThatIsAwayFailsClosedInTimeAndHeals(t *testing.T) {
	t.Parallel()
	for store, faulty := range map[string]func(*testing.T) (node.Storage, *netfault.Listener){"postgres": faultyPostgres, "esdb": faultyESDB} {
		for outage, begin := range outages {
			t.Run(store+" "+outage, func(t *testing.T) {
				t.Parallel()
				storage, link := faulty(t)
				s := server.Start(t, storage)
				account := fund(t, s.Client, 10)
				require.Equal(t, account.spend(t, s.Client, 4), account.balance(t, s.Client))

				spends := []server.Request{account.spendingOnce(1), account.spendingOnce(2), account.spendingOnce(3)}
				requests := append([]server.Request{
					account.spending(1000), // Not even a refusal is given from memory.
					{Method: http.MethodPost, Path: "/v1/verify", Token: server.Gateway, Body: server.JSON{"key": "kl_unknown"}},
					{Method: http.MethodPost, Path: "/v1/accounts", Token: server.Admin, Body: server.JSON{"name": "new"}},
					{Method: http.MethodGet, Path: account.path, Token: server.Auditor},
					{Method: http.MethodGet, Path: "/readyz"},
				}, spends...)
				begin(link)
				began := time.Now()
				statuses := testrig.Parallel(len(requests), func(i int) int { return s.Do(t, requests[i]).Status })
				assert.Less(t, time.Since(began), frontPatience)
				assert.Equal(t, map[int]int{http.StatusServiceUnavailable: len(requests)}, testrig.Count(statuses), statuses)
				assert.Equal(t, http.StatusOK, get(t, s.Client, "/healthz").Status)

				link.Heal()
				awaitStatus(t, s.Client, "/readyz", http.StatusOK)
				// Any of these may have landed unseen. Sent again, each counts once.
				for _, spend := range spends {
					await(t, "a write", func() bool { return s.Do(t, spend).Status == http.StatusOK })
				}
				awaitStatus(t, s.Client, account.path, http.StatusOK)
				assert.Equal(t, "3", account.balance(t, s.Client))
			})
		}
	}
}

func TestReadModelsThatAreAwayFailReadsAndCatchUp(t *testing.T) {
	t.Parallel()
	for outage, begin := range outages {
		t.Run(outage, func(t *testing.T) {
			t.Parallel()
			storage, link := faultyPostgres(t)
			storage.Log = esdbserver.URL(t)
			s := server.Start(t, storage)
			account := fund(t, s.Client, 10)
			require.Equal(t, account.spend(t, s.Client, 1), account.balance(t, s.Client))

			begin(link)
			assert.Equal(t, "8", account.spend(t, s.Client, 1), "an account in memory needs only the log")
			began := time.Now()
			get(t, s.Client, account.path).Expect(t, http.StatusServiceUnavailable)
			assert.Less(t, time.Since(began), frontPatience)

			link.Heal()
			awaitStatus(t, s.Client, account.path, http.StatusOK)
			assert.Equal(t, "8", account.balance(t, s.Client))
			awaitStatus(t, s.Client, "/readyz", http.StatusOK)
		})
	}
}

func TestCallersNeverSeeAnElectionOrALostReply(t *testing.T) {
	cluster := esdbserver.Start(t, 3)
	first := server.Start(t, node.Storage{DB: testrig.PostgresURL(t), Log: cluster.URL()})
	nodes := []*server.Server{first, first.Another(t)}
	const rounds, callers = 6, 6
	account := fund(t, first.Client, rounds*callers)
	for round := 1; round <= rounds; round++ {
		cluster.Inject(esdbserver.LostReply, esdbserver.TimedOut)
		var settled <-chan struct{}
		testrig.Parallel(callers, func(i int) string {
			if i == 0 {
				settled = cluster.Elect(cluster.Nodes[round%3])
				cluster.DropSubscriptions()
			}
			return account.spend(t, nodes[i%2].Client, 1)
		})
		<-settled // Until then a query may be answered by the deposed leader.
		require.Equal(t, fmt.Sprint((rounds-round)*callers), account.balance(t, nodes[round%2].Client))
	}
	assert.Empty(t, cluster.Pending())
}
