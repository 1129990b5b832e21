package webhooks

import (
	"context"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain/settings"
	"keyledger/internal/store/sqldb"
)

// rowsAtOnce keeps each statement short, since on SQLite the projector waits behind it.
const rowsAtOnce = 500

// progress is a webhook's row. It is written in the transaction that changes its queue.
type progress struct {
	settings.WebhookProgress
	// Scanned is an event up to which every message has been queued.
	Scanned settings.EventRef `json:"scanned"`
	// The queue has the numbers from First to just before Next.
	First       int64     `json:"first"`
	Next        int64     `json:"next"`
	LastError   string    `json:"lastError,omitzero"`
	LastErrorAt time.Time `json:"lastErrorAt,omitzero"`
}

func (p *progress) waiting() int64 { return p.Next - p.First }

func (p *progress) save(tx *sqldb.Tx, serial int64) error {
	state, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO webhook_progress VALUES (?, ?) ON CONFLICT (serial) DO UPDATE SET state = excluded.state`, serial, string(state))
}

// loadProgress returns every webhook's row, by its serial. One that cannot be read is as good as lost.
func loadProgress(ctx context.Context, db *sqldb.DB) (map[int64]progress, error) {
	rows, err := selectAll[struct {
		Serial int64
		State  []byte
	}](ctx, db, `SELECT serial, state FROM webhook_progress`)
	all := make(map[int64]progress, len(rows))
	for _, row := range rows {
		var p progress
		if json.Unmarshal(row.State, &p) == nil {
			all[row.Serial] = p
		}
	}
	return all, err
}

func selectAll[Row any](ctx context.Context, db *sqldb.DB, query string, args ...any) (rows []Row, err error) {
	err = db.Query(ctx, func(tx *sqldb.Tx) error {
		rows = nil
		return tx.Select(&rows, query, args...)
	})
	return rows, err
}

// clearSome deletes some of a webhook's messages and daily ids, and reports whether none are left.
func clearSome(tx *sqldb.Tx, serial int64) (cleared bool, err error) {
	messages, err := tx.Changed(`DELETE FROM webhook_queue WHERE serial = ? AND number IN
		(SELECT number FROM webhook_queue WHERE serial = ? LIMIT ?)`, serial, serial, rowsAtOnce)
	if err != nil {
		return false, err
	}
	ids, err := tx.Changed(`DELETE FROM webhook_daily WHERE serial = ? AND id IN
		(SELECT id FROM webhook_daily WHERE serial = ? LIMIT ?)`, serial, serial, rowsAtOnce)
	return max(messages, ids) < rowsAtOnce, err
}

// sweep deletes some rows of the webhooks that are not live, and reports whether there were none.
func sweep(ctx context.Context, l *lease, live []int64) (swept bool, err error) {
	serials, err := selectAll[int64](ctx, l.db, `SELECT serial FROM webhook_progress`)
	serials = slices.DeleteFunc(serials, func(serial int64) bool { return slices.Contains(live, serial) })
	if err != nil || len(serials) == 0 {
		return err == nil, err
	}
	return false, l.write(ctx, func(tx *sqldb.Tx) error {
		if cleared, err := clearSome(tx, serials[0]); err != nil || !cleared {
			return err
		}
		return tx.Exec(`DELETE FROM webhook_progress WHERE serial = ?`, serials[0])
	})
}
