package erasure_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/people"
	"keyledger/internal/testrig/server"
)

// interrupt leaves the log as a crash just after an erasure's event does, by putting back what the
// erasure destroyed. It returns the streams that are left over.
func interrupt(t *testing.T, s *server.Server, log eventlog.Log, p *people.Person) (streams []string) {
	t.Helper()
	page, err := log.ReadAll(t.Context(), 0, 10_000)
	require.NoError(t, err)
	p.Erase(t, s)
	for _, r := range page.Events {
		if history.Chained(r.Stream) || !strings.Contains(r.Stream+string(r.Data), p.Account) || exists(t, log, r.Stream) {
			continue
		}
		r.ID = history.NewID()
		require.NoError(t, log.Append(t.Context(), r.Stream, 0, []eventlog.Record{r.Record}))
		streams = append(streams, r.Stream)
	}
	require.Len(t, streams, 3, "two names and the data key")
	return streams
}

func exists(t *testing.T, log eventlog.Log, streams ...string) bool {
	t.Helper()
	for _, stream := range streams {
		_, found, err := log.Last(t.Context(), stream)
		if require.NoError(t, err); found {
			return true
		}
	}
	return false
}

func waitForSweep(t *testing.T, s *server.Server) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(s.Logs(), "finished an interrupted erasure") }, time.Minute, 10*time.Millisecond)
}

func TestAnInterruptedErasureIsFinished(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		stores := open(t, s.Storage)
		t.Run("by asking again", func(t *testing.T) {
			p := people.Partner(t, s)
			left := interrupt(t, s, stores.Log, p)
			p.Erase(t, s)
			require.False(t, exists(t, stores.Log, left...))
		})
		t.Run("by the next writer to start, which erases nobody else", func(t *testing.T) {
			p, bystander := people.Partner(t, s), people.Partner(t, s)
			left := interrupt(t, s, stores.Log, p)
			require.NoError(t, stores.Views.Write(t.Context(), func(tx *sqldb.Tx) error {
				return tx.Exec(`INSERT INTO erasures (seq, account_id) VALUES (1, ?)`, bystander.Account)
			}))
			waitForSweep(t, s.Another(t, inRole(node.Write)))
			require.False(t, exists(t, stores.Log, left...))
			require.NotEmpty(t, wrapOf(t, stores, bystander.Account))
			bystander.Verify(t, s).Has(t, server.JSON{"code": "VALID"})
		})
	})
}

func TestFinishingAnErasureLeavesANameToItsNewHolder(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	p := people.Partner(t, s)
	interrupt(t, s, open(t, s.Storage).Log, p)
	s.Clock.Advance(time.Minute)
	require.True(t, p.Retake(t, s))
	p.Erase(t, s)
	require.False(t, p.Retake(t, s))
}

func TestALongReadOnlyDelaysTheScrubbingOfTheWriteAheadLog(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	p := people.Standard(t, s)
	s.Get(t, p.Path())
	require.NoError(t, open(t, s.Storage).Views.Read(t.Context(), func(analyst *sqldb.Tx) error {
		_, err := analyst.Get(new(int), `SELECT count(*) FROM credit_ledger`)
		p.Erase(t, s)
		s.Get(t, p.Path())
		s.Stop()
		return err
	}))
	require.NotEmpty(t, holdsAny(onDisk(t, s.Storage), p.Personal))
	requireGoneFromDisk(t, s.Another(t), p.Personal)
}

func TestErasingAnUnknownAccountIsNotFound(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for _, id := range []string{"acct_000000000000000", "nonsense"} {
		s.Admin(t, http.MethodPost, "/v1/accounts/"+id+"/erase", nil).Expect(t, http.StatusNotFound)
	}
}
