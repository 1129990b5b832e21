package prices_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

func refusedCalls(t *testing.T, s *server.Server) map[string]string {
	calls := map[string]string{}
	for _, item := range s.Get(t, "/v1/prices/refused?limit=1000").List("items") {
		calls[item.Text("model")] = item.Text("calls")
	}
	return calls
}

func TestAReaderShowsWhatEveryWriterRefusedUntilItHasAPrice(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		writer, reader := s.Another(t, inRole(node.Write)), s.Another(t, inRole(node.Read))
		key, other := limitedKey(t, s), limitedKey(t, s)
		before := s.Events(t, "")
		refuse(t, s, key, "new")
		refuse(t, writer, key, "new")
		refuse(t, writer, other, "new")
		refuse(t, writer, other, "misspelled")
		until(t, func() bool { return fmt.Sprint(refusedCalls(t, reader)) == "map[misspelled:1 new:3]" })
		reader.Get(t, "/v1/overview").Object("prices").Has(t, JSON{
			"refusedModels": 2,
			"mostRefused":   []JSON{{"model": "new", "calls": 3}, {"model": "misspelled", "calls": 1}},
		})
		require.Equal(t, before, s.Events(t, ""))

		put(t, s, "/v1/prices/own", JSON{"new": server.Flat(1e-6)})
		require.Equal(t, map[string]string{"misspelled": "1"}, refusedCalls(t, reader))
		s.Clock.Advance(7 * 24 * time.Hour)
		require.Empty(t, refusedCalls(t, reader))
	})
}

func TestMadeUpNamesHideNoOtherAccountsModel(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		honest, careless := limitedKey(t, s), limitedKey(t, s)
		for round := range 2 {
			s.Clock.Advance(time.Minute)
			for i := range 3 * commands.MaxRefusedPerAccount {
				refuse(t, s, careless, fmt.Sprint("made-up-", round, "-", i))
			}
			model := fmt.Sprint("real-", round)
			refuse(t, s, honest, model)
			until(t, func() bool { return refusedCalls(t, s)[model] == "1" })
		}
		calls := refusedCalls(t, s)
		require.Len(t, calls, commands.MaxRefusedPerAccount+2)
		require.Contains(t, calls, "real-0")
	})
}
