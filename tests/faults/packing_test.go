package faults_test

import (
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// backlog is enough events to keep keyledger pack busy for some transactions.
type backlog struct {
	t       *testing.T
	storage node.Storage
	log     *sqldb.DB
}

func newBacklog(t *testing.T, on server.Client, storage node.Storage) *backlog {
	key, records := on.Key(t, nil, nil), make([]JSON, 1000)
	for range 5 {
		for i := range records {
			records[i] = JSON{"id": server.Unique(), "keyId": key["id"], "model": "gpt-5", "cost": "0.01"}
		}
		on.Admin(t, http.MethodPost, "/v1/usage", JSON{"records": records}).Expect(t, http.StatusOK)
	}
	b := &backlog{t: t, storage: storage}
	var err error
	if storage.DB != "" {
		b.log, err = sqldb.OpenPostgres(t.Context(), storage.DB, sqldb.Serving)
	} else {
		b.log, err = sqldb.OpenSQLite(t.Context(), filepath.Join(storage.Data, "events.db"), sqldb.Synced)
	}
	require.NoError(t, err)
	return b
}

func (b *backlog) blocks() (count int) {
	assert.NoError(b.t, b.log.Query(b.t.Context(), func(tx *sqldb.Tx) error {
		_, err := tx.Get(&count, `SELECT count(*) FROM log_blocks`)
		return err
	}))
	return count
}

// interrupt starts a packer, strikes as soon as that has stored a block, and then kills it too.
func (b *backlog) interrupt(strike func()) {
	before := b.blocks()
	packer := server.Spawn(b.t, "", server.Command(b.t, append([]string{"pack", "--older-than", "0s"}, server.Flags(b.storage)...)...))
	assert.Eventually(b.t, func() bool { return b.blocks() > before }, time.Minute, time.Millisecond)
	// An open connection would spare SQLite its recovery.
	assert.NoError(b.t, b.log.Close())
	strike()
	packer.Kill()
}

func TestKillingThePackerAndTheServerUnderLoadLosesNothing(t *testing.T) {
	for name, empty := range map[string]func(testing.TB) node.Storage{"sqlite": server.SQLite, "postgres": server.Postgres} {
		t.Run(name, func(t *testing.T) {
			storage := empty(t)
			process := server.Serve(t, server.Flags(storage)...)
			l := newLoad(t, process.Client)
			for round := range times(2) {
				b := newBacklog(t, process.Client, storage)
				l.until(process.URL, int64(100+37*round), func() { b.interrupt(process.Kill) })
				process = server.Serve(t, server.Flags(storage)...)
			}
			l.check(process.Client, storage)
			require.Regexp(t, `^Packed \d{4,} events`, server.Run(t, server.Command(t, append([]string{"pack", "--older-than", "0s"}, server.Flags(storage)...)...)).Succeeds(t),
				"the packer was cut off, and so has left work")
			l.check(process.Client, storage)
		})
	}
}
