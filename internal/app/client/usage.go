package client

import (
	"context"
	"net/http"
	"slices"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
	"keyledger/internal/web/httpio"
)

// recordOverhead is a record's comma, and room for the revision that its id may get.
const recordOverhead = 8

// Sending says how a file is sent.
type Sending struct {
	// Replace applies to a known export. Where the server has one of its rows with other figures, that record is
	// voided, and the file's figures are recorded.
	Replace bool
	// Reason is kept with what is voided.
	Reason string
	// Progress is told after each batch how many records have been answered for.
	Progress func(answered int64)
}

// SendUsage sends a file's records in order, in the largest batches that the server takes. The summary
// holds even when there is an error.
func (c *Client) SendUsage(ctx context.Context, file *usagefile.File, how Sending) (Summary, error) {
	var summary Summary
	var batch []usagefile.Record
	size := 0
	flush := func() error {
		err := c.sendBatch(ctx, batch, how, &summary)
		how.Progress(summary.Answered())
		batch, size = batch[:0], 0
		return err
	}
	err := file.Each(ctx, func(record usagefile.Record) error {
		text, err := json.Marshal(record)
		if alias, _ := json.Marshal(record.Alias); len(alias) > len(text) { // Either may be sent, so the longer counts.
			text = alias
		}
		if err == nil && (len(batch) == domain.MaxBatch || len(`{"records":[]}`)+size+len(text)+recordOverhead > httpio.MaxBody) {
			err = flush()
		}
		batch, size = append(batch, record), size+len(text)+recordOverhead
		return err
	})
	if err == nil && len(batch) > 0 {
		err = flush()
	}
	return summary, err
}

// sendBatch sends records under their own ids, and then those that have been or are to be replaced under each later revision.
func (c *Client) sendBatch(ctx context.Context, batch []usagefile.Record, how Sending, summary *Summary) error {
	if err := c.takeAliases(ctx, batch, false); err != nil {
		return err
	}
	for revision := 1; len(batch) > 0; revision++ {
		results, err := c.record(ctx, revised(batch, revision))
		if err != nil {
			return err
		}
		if batch, err = c.advance(ctx, batch, results, revision, how, summary); err != nil {
			return err
		}
	}
	return nil
}

func (c *Client) record(ctx context.Context, batch []usagefile.Record) ([]result, error) {
	body, err := json.Marshal(struct {
		Records []usagefile.Record `json:"records"`
	}{batch})
	if err != nil {
		return nil, err
	}
	return c.results(ctx, "/v1/usage", "gateway or admin", body, len(batch), "recorded", "duplicate", "rejected")
}

// results posts a batch, and returns a result for each of its items. Each must have one of the statuses.
func (c *Client) results(ctx context.Context, path, role string, body []byte, items int, statuses ...string) ([]result, error) {
	var reply struct {
		Results []result `json:"results"`
	}
	if err := c.call(ctx, http.MethodPost, path, role, body, &reply); err != nil {
		return nil, err
	}
	unknown := func(r result) bool { return !slices.Contains(statuses, r.Status) }
	if len(reply.Results) != items || slices.ContainsFunc(reply.Results, unknown) {
		return nil, c.notKeyledger()
	}
	return reply.Results, nil
}
