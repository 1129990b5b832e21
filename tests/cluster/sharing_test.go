package cluster_test

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestTwoWritersOnOneAccountStayExactAndBothMakeProgress(t *testing.T) {
	testrig.Long(t)
	server.Each(t, func(t *testing.T, first *server.Server) {
		writers := []*server.Server{first, first.Another(t, as(node.Write))}

		t.Run("under sustained load", func(t *testing.T) {
			const credit, enough = 1_000_000, 100
			account := fund(t, first.Client, credit)
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			// Neither lets up until the other has had its share too.
			var admitted [2]atomic.Int64
			remaining := slices.Concat(testrig.Parallel(12, func(i int) (remaining []string) {
				for ctx.Err() == nil && min(admitted[0].Load(), admitted[1].Load()) < enough {
					remaining = append(remaining, account.spend(t, writers[i%2].Client, 1))
					admitted[i%2].Add(1)
				}
				return remaining
			})...)
			require.NoError(t, ctx.Err(), "admitted %d and %d", admitted[0].Load(), admitted[1].Load())
			assert.Len(t, testrig.Count(remaining), len(remaining), "no two requests saw the same balance")
			assert.Equal(t, strconv.Itoa(credit-len(remaining)), account.balance(t, first.Client))
			assert.Positive(t, metric(t, writers[0].Client, "keyledger_conflicts_total")+metric(t, writers[1].Client, "keyledger_conflicts_total"))
		})
		t.Run("up to the last credit", func(t *testing.T) {
			account := fund(t, first.Client, 25)
			codes := testrig.Parallel(60, func(i int) string {
				return writers[i%2].Do(t, account.spending(1)).Expect(t, http.StatusOK).Text("code")
			})
			assert.Equal(t, map[string]int{"VALID": 25, "INSUFFICIENT_CREDIT": 35}, testrig.Count(codes))
			first.Admin(t, http.MethodPost, account.path+"/credit", server.JSON{"amount": 1}).Expect(t, http.StatusOK)
			assert.Equal(t, "0", account.spend(t, writers[1].Client, 1))
		})
	})
}

func TestProjectorsThatRaceApplyEachEventOnce(t *testing.T) {
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		write := server.Start(t, storage, as(node.Write))
		account := fund(t, write.Client, 0)
		record := func() { write.Usage(t, server.JSON{"keyId": account.keyID, "cost": "1"}) }
		record()
		// Each is woken by its own reads, so all three go for the same events.
		nodes := []*server.Server{write.Another(t, as(node.All)), write.Another(t, as(node.All)), write.Another(t, as(node.All))}
		for recorded := 2; recorded <= 20; recorded++ {
			if record(); recorded == 10 {
				nodes[0] = nodes[0].Restart(t)
			}
			costs := testrig.Parallel(len(nodes), func(i int) string { return nodes[i].Get(t, account.path).Text("cost") })
			require.Equal(t, map[string]int{strconv.Itoa(recorded): len(nodes)}, testrig.Count(costs))
		}
		days := nodes[0].Get(t, "/v1/keys/"+account.keyID+"/usage").List("items")
		require.Len(t, days, 1)
		days[0].Has(t, server.JSON{"requests": 20, "cost": "20"})
		for _, n := range nodes {
			assert.NotContains(t, n.Logs(), `"level":"ERROR"`)
		}
	})
}

func TestProcessesThatStartTogetherSetUpOneLedger(t *testing.T) {
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		var nodes []*server.Process
		for range 4 {
			address := server.FreeAddress(t)
			nodes = append(nodes, server.Spawn(t, address, server.Command(t, append([]string{"serve", "--listen", address}, server.Flags(storage)...)...)))
		}
		for _, n := range nodes {
			n.WaitReady(t)
		}
		account := fund(t, nodes[0].Client, len(nodes))
		for i, n := range nodes {
			assert.Equal(t, strconv.Itoa(len(nodes)-1-i), account.spend(t, n.Client, 1))
		}
		assert.Equal(t, "0", account.balance(t, nodes[0].Client))
	})
}
