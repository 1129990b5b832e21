package selling_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// A node refuses an event of a version that it does not know, so these stop one that would charge wrongly.
func TestOnlyEventsThatSellHaveANewVersion(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
		require.NoError(t, err)
		defer stores.Close()
		for version, terms := range map[int][]JSON{1: {nil, {"priceMultiplier": "1", "externalId": "7"}}, 2: {{"funds": "1"}, {"priceMultiplier": "2"}}} {
			for _, fields := range terms {
				c, model := newCustomer(t, s, fields, nil), server.Unique()
				c.change(JSON{"maxKeys": 5})
				c.use(nil)
				c.use(JSON{"model": model})
				priceLater(t, s, model)

				stored, stream := map[string][]int{}, history.AccountStream(domain.AccountID(c.account.Text("id")))
				require.NoError(t, new(history.Tip).Replay(t.Context(), stores.Log, stream, func(event *history.Event) error {
					stored[event.Type] = append(stored[event.Type], event.Version)
					return nil
				}))
				require.Subset(t, stored, map[string][]int{
					"AccountOpened": {version}, "AccountChanged": {version}, "UsageRecorded": {version, version}, "UsagePriced": {version},
				}, fields)
			}
		}
	})
}
