package webhooks

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// add queues notices, each of which waits from its at, and records how far the log has been scanned.
func (o *outbox) add(ctx context.Context, notices []notice, scanned domain.EventRef, now time.Time) error {
	if len(notices) == 0 {
		o.pass(scanned)
		return nil
	}
	err := o.change(ctx, func(tx *sqldb.Tx, p *progress) error {
		notices, err := o.firstOfTheirDay(tx, notices, now)
		if err != nil {
			return err
		}
		rows := make([][]any, len(notices))
		for i, n := range notices {
			var completes []byte
			if i == len(notices)-1 || notices[i+1].position != n.position {
				if completes, err = json.Marshal(n.ref); err != nil {
					return err
				}
			}
			rows[i] = []any{o.serial, p.Next + int64(i), n.id, string(n.body), n.at.UnixMicro(), string(completes)}
		}
		p.Next, p.Scanned = p.Next+int64(len(rows)), scanned
		return insert(tx, "webhook_queue", rows)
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
	told := map[string]bool{}
	for _, id := range known {
		told[id] = true
	}
	var rows [][]any
	for _, n := range notices {
		if told[n.id] {
			continue
		}
		if !n.passed {
			firsts = append(firsts, n)
		}
		if n.day != "" {
			told[n.id], rows = true, append(rows, []any{o.serial, n.id, string(n.day)})
		}
	}
	// Skew, or a change of zone, can step back into yesterday. Old ids go at least as fast as new ones come.
	err = tx.Exec(`DELETE FROM webhook_daily WHERE serial = ? AND id IN (SELECT id FROM webhook_daily WHERE serial = ? AND day < ? LIMIT ?)`,
		o.serial, o.serial, string(earliest.AddDays(-1)), rowsAtOnce+len(rows))
	if err != nil {
		return nil, err
	}
	return firsts, insert(tx, "webhook_daily", rows)
}

func insert(tx *sqldb.Tx, table string, rows [][]any) error {
	for some := range slices.Chunk(rows, 50) {
		row := ",(?" + strings.Repeat(",?", len(some[0])-1) + ")"
		if err := tx.Exec(`INSERT INTO `+table+` VALUES `+strings.Repeat(row, len(some))[1:], slices.Concat(some...)...); err != nil {
			return err
		}
	}
	return nil
}
