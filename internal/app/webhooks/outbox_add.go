package webhooks

import (
	"context"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/store/sqldb"
)

var (
	insertQueued = sqldb.Bulk{Into: "webhook_queue (serial, number, id, body, waiting_since, completes)"}
	insertDaily  = sqldb.Bulk{Into: "webhook_daily (serial, id, day)"}
)

// add queues notices, and records how far the log has been scanned.
func (o *outbox) add(ctx context.Context, notices []notice, scanned settings.EventRef, now time.Time) error {
	if len(notices) == 0 {
		o.pass(scanned)
		return nil
	}
	err := o.change(ctx, func(tx *sqldb.Tx, p *progress) error {
		notices, err := o.firstOfTheirDay(tx, notices, now)
		if err != nil {
			return err
		}
		var values []any
		for i, n := range notices {
			var completes []byte
			if i == len(notices)-1 || notices[i+1].position != n.position {
				if completes, err = json.Marshal(n.ref); err != nil {
					return err
				}
			}
			values = append(values, o.serial, p.Next+int64(i), n.id, string(n.body), n.at.UnixMicro(), string(completes))
		}
		p.Next, p.Scanned = p.Next+int64(len(notices)), scanned
		return tx.Insert(insertQueued, values)
	})
	select {
	case o.added <- struct{}{}:
	default:
	}
	return err
}

// firstOfTheirDay leaves out the once-a-day notices that have been queued before. They are remembered in
// SQL, since a customer can name any number of models.
func (o *outbox) firstOfTheirDay(tx *sqldb.Tx, notices []notice, now time.Time) (firsts []notice, err error) {
	var ids, known []string
	earliest := domain.Calendar{}.At(now).Day
	for _, n := range notices {
		if n.day != "" {
			ids, earliest = append(ids, n.id), min(earliest, n.day)
		}
	}
	if len(ids) == 0 {
		return notices, nil
	}
	slices.Sort(ids)
	err = tx.Select(&known, `SELECT id FROM webhook_daily WHERE serial = ? AND id IN (SELECT value FROM `+tx.ListTable()+`)`, o.serial, sqldb.List(slices.Compact(ids)))
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, id := range known {
		seen[id] = true
	}
	var values []any
	for _, n := range notices {
		if seen[n.id] {
			continue
		}
		if !n.passed {
			firsts = append(firsts, n)
		}
		if n.day != "" {
			seen[n.id], values = true, append(values, o.serial, n.id, string(n.day))
		}
	}
	// Yesterday's ids are kept, since clock skew or a change of zone can bring that day back. The limit is above
	// the number of new ids, so old ones cannot pile up.
	err = tx.Exec(`DELETE FROM webhook_daily WHERE serial = ? AND id IN (SELECT id FROM webhook_daily WHERE serial = ? AND day < ? LIMIT ?)`,
		o.serial, o.serial, string(earliest.AddDays(-1)), rowsAtOnce+len(seen)-len(known))
	if err != nil {
		return nil, err
	}
	return firsts, tx.Insert(insertDaily, values)
}
