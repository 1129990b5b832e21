package client

import (
	"context"
	"slices"
	"strconv"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
)

// maxRevisions bounds how often one row can be replaced.
const maxRevisions = 1000

// revised returns records under the ids of a revision. A voided id stays used, so a row's newer figures
// take the next: ID, ID-r2, ID-r3. Each is voided before the next is recorded, so at most one counts,
// wherever an import stops.
func revised(records []usagefile.Record, revision int) []usagefile.Record {
	if revision == 1 {
		return records
	}
	records = slices.Clone(records)
	for i := range records {
		records[i].ID += "-r" + strconv.Itoa(revision)
	}
	return records
}

// isChanged reports whether the server has a row of a known export with other figures.
func isChanged(record usagefile.Record, r result) bool {
	return record.Revisable && r.Code == domain.ErrIdempotencyReused.Code
}

// advance adds to the summary the results that are final, and returns the records that go on to their next revision.
func (c *Client) advance(ctx context.Context, batch []usagefile.Record, results []result, revision int, how Sending, summary *Summary) (next []usagefile.Record, err error) {
	var void, changed []usagefile.Record
	var ifLast []result
	for i, record := range batch {
		switch r, open := results[i], record.Revisable && revision < maxRevisions; {
		case open && r.Voided && how.Replace:
			next = append(next, record)
		case open && r.Voided:
			void, ifLast = append(void, record), append(ifLast, r)
		case open && how.Replace && isChanged(record, r):
			changed = append(changed, record)
		default:
			summary.add(record, r)
		}
	}
	// To send a revision that is not there would bill a row that was taken back.
	later := revised(void, revision+1)
	statuses, err := c.find(ctx, later)
	if err != nil {
		return nil, err
	}
	for i, record := range void {
		if statuses[placeOf(later[i])] == "unused" {
			summary.add(record, ifLast[i])
		} else {
			next = append(next, record)
		}
	}
	cleared, err := c.makeWay(ctx, changed, revision, how.Reason, summary)
	return append(next, cleared...), err
}

// makeWay voids a revision of each record, and returns the records whose next revision can now be sent.
func (c *Client) makeWay(ctx context.Context, changed []usagefile.Record, revision int, reason string, summary *Summary) (cleared []usagefile.Record, err error) {
	for _, records := range byKey(changed) {
		results, err := c.void(ctx, revised(records, revision), reason)
		if err != nil {
			return nil, err
		}
		for i, r := range results {
			if r.Status == "rejected" {
				summary.add(records[i], r)
				continue
			}
			cleared = append(cleared, records[i])
			if r.Status == "voided" {
				summary.Replaced, summary.ReplacedCost = summary.Replaced+1, summary.ReplacedCost.Add(r.cost())
			}
		}
	}
	return cleared, nil
}
