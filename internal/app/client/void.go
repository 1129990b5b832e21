package client

import (
	"context"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
)

// VoidSummary is what became of the records that the server has been asked to take back.
type VoidSummary struct {
	Voided int64 `json:"voided"`
	// Duplicate counts those that had been voided before.
	Duplicate int64 `json:"duplicate"`
	Rejected  int64 `json:"rejected"`
	// Cost is what was taken off the bill.
	Cost domain.Money `json:"cost"`
	// Rejections are the first hundred.
	Rejections []Rejection `json:"rejections,omitempty"`
}

// Answered returns the number of records that the summary covers.
func (s VoidSummary) Answered() int64 { return s.Voided + s.Duplicate + s.Rejected }

// VoidUsage takes back a file's records. The summary holds even when there is an error.
func (c *Client) VoidUsage(ctx context.Context, file *usagefile.File, how Sending) (VoidSummary, error) {
	var summary VoidSummary
	var batch []usagefile.Record
	flush := func() error {
		if err := c.takeAliases(ctx, batch, true); err != nil {
			return err
		}
		for _, records := range byKey(batch) {
			if err := c.voidRevisions(ctx, records, how.Reason, &summary); err != nil {
				return err
			}
		}
		how.Progress(summary.Answered())
		batch = batch[:0]
		return nil
	}
	err := file.Each(ctx, func(record usagefile.Record) error {
		if batch = append(batch, record); len(batch) == domain.MaxBatch {
			return flush()
		}
		return nil
	})
	if err == nil {
		err = flush()
	}
	return summary, err
}

// voidRevisions voids one key's records. One that was void already may have been replaced, so its later
// revisions are tried too, until one is voided or is not there.
func (c *Client) voidRevisions(ctx context.Context, records []usagefile.Record, reason string, summary *VoidSummary) error {
	for revision := 1; len(records) > 0; revision++ {
		results, err := c.void(ctx, revised(records, revision), reason)
		if err != nil {
			return err
		}
		var further []usagefile.Record
		for i, r := range results {
			switch {
			case r.Status == "voided":
				summary.Voided, summary.Cost = summary.Voided+1, summary.Cost.Add(r.cost())
			case r.Status == "rejected" && revision == 1:
				summary.Rejected, summary.Rejections = summary.Rejected+1, reject(summary.Rejections, records[i], r)
			case r.Status == "duplicate" && records[i].Revisable && revision < maxRevisions:
				further = append(further, records[i])
			default:
				summary.Duplicate++
			}
		}
		records = further
	}
	return nil
}

// void takes records of one key.
func (c *Client) void(ctx context.Context, records []usagefile.Record, reason string) ([]result, error) {
	body, err := namesOf(records, reason)
	if err != nil {
		return nil, err
	}
	return c.results(ctx, "/v1/usage/void", "admin", body, len(records), "voided", "duplicate", "rejected")
}

// byKey groups records, in the order in which their keys first come.
func byKey(records []usagefile.Record) (groups [][]usagefile.Record) {
	places := map[domain.KeyID]int{}
	for _, record := range records {
		place, seen := places[record.KeyID]
		if !seen {
			place, groups = len(groups), append(groups, nil)
			places[record.KeyID] = place
		}
		groups[place] = append(groups[place], record)
	}
	return groups
}
