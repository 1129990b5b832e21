package webhooks

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"keyledger/internal/store/sqldb"
)

// A lease is timed by each node's own stopwatch, so no two clocks have to agree. Its holder stops well
// before another node would take it.
const (
	holderStopsAfter = 7 * time.Second
	takenOverAfter   = 10 * time.Second
)

var errLeaseLost = errors.New("this node could not renew its lease on delivering")

// lease is the right to deliver, and to write the service's tables.
type lease struct {
	db     *sqldb.DB
	holder string
	// writing keeps all the couriers to one connection, and so out of the projector's way.
	writing turn

	seen   leaseRow
	seenAt time.Time
}

type leaseRow struct {
	Holder string
	Beat   int64
}

func newLease(db *sqldb.DB) *lease { return &lease{db: db, holder: rand.Text(), writing: newTurn()} }

// acquire takes the lease if it is free, or if its holder has not renewed it for takenOverAfter.
func (l *lease) acquire(ctx context.Context) (held bool, err error) {
	var row leaseRow
	err = l.db.Query(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&row, `SELECT holder, beat FROM webhook_lease`)
		return err
	})
	if err != nil {
		return false, err
	}
	if row != l.seen {
		l.seen, l.seenAt = row, time.Now()
	}
	if row.Holder != "" && row.Holder != l.holder && time.Since(l.seenAt) < takenOverAfter {
		return false, nil
	}
	err = l.db.Write(ctx, func(tx *sqldb.Tx) error {
		taken, err := tx.Changed(`INSERT INTO webhook_lease VALUES (1, ?, 0) ON CONFLICT (one) DO UPDATE
			SET holder = excluded.holder, beat = webhook_lease.beat + 1 WHERE webhook_lease.holder = ? AND webhook_lease.beat = ?`, l.holder, row.Holder, row.Beat)
		held = taken == 1
		return err
	})
	return held && err == nil, err
}

// write runs a transaction that commits only while this node holds the lease.
func (l *lease) write(ctx context.Context, work func(*sqldb.Tx) error) error {
	return l.writing.take(ctx, func() error {
		return l.db.Write(ctx, func(tx *sqldb.Tx) error {
			if held, err := tx.Changed(`UPDATE webhook_lease SET beat = beat + 1 WHERE holder = ?`, l.holder); err != nil {
				return err
			} else if held == 0 {
				return errLeaseLost
			}
			return work(tx)
		})
	})
}

func (l *lease) renew(ctx context.Context) error {
	return l.write(ctx, func(*sqldb.Tx) error { return nil })
}

// release spares the next holder its wait. If it fails, the lease runs out instead.
func (l *lease) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = l.write(ctx, func(tx *sqldb.Tx) error { return tx.Exec(`DELETE FROM webhook_lease`) })
}
