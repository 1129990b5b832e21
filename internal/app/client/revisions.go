package client

import (
	"context"
	"slices"
	"strconv"
	"strings"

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
	return record.Revisable && r.Status == "rejected" && strings.Contains(r.Error, "already used")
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
			if cleared = append(cleared, records[i]); r.Status == "voided" {
				summary.Replaced, summary.ReplacedCost = summary.Replaced+1, summary.ReplacedCost.Add(r.cost())
			}
		}
	}
	return cleared, nil
}
