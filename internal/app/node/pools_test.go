package node

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryKindOfWorkHasAShareAndTheSharesAddUp(t *testing.T) {
	for _, log := range []string{"", "postgresql://log", "esdb://log"} {
		for total := minConnections; total <= 200; total++ {
			p, err := Storage{DB: "postgres://views", Log: log, DBConnections: total}.pools()
			require.NoError(t, err)
			assert.Equal(t, total, 1+p.views.Reads+p.views.Writes+p.log.Reads+p.log.Writes)
			assert.Positive(t, min(p.pages, p.views.Lookups, p.views.Reads-p.views.Lookups, p.views.Writes-1))
			if log != "esdb://log" {
				assert.Greater(t, p.log.Reads, p.pages)
			}
		}
	}
	_, err := Storage{DBConnections: minConnections - 1}.pools()
	require.ErrorContains(t, err, "--db-connections must be 10 or more")
}
