package client

import (
	"context"
	"net/http"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
	"keyledger/internal/web/httpio"
)

const (
	batchStart, batchEnd = `{"records":[`, `]}`
	maxListedRejections  = 100
)

// Summary is what became of the records that the server has answered for.
type Summary struct {
	Recorded  int64 `json:"recorded"`
	Duplicate int64 `json:"duplicate"`
	Rejected  int64 `json:"rejected"`
	// Unpriced counts the recorded ones whose model has no price, and Cost sums the others.
	Unpriced int64        `json:"unpriced"`
	Cost     domain.Money `json:"cost"`
	// Rejections are the first hundred.
	Rejections []Rejection `json:"rejections,omitempty"`
}

// Answered returns the number of records that the summary covers.
func (s Summary) Answered() int64 { return s.Recorded + s.Duplicate + s.Rejected }

// Rejection is a record that does not count.
type Rejection struct {
	Line  int    `json:"line"`
	ID    string `json:"id"`
	Error string `json:"error"`
}

// SendUsage sends a file's records in order, in the largest batches that the server takes, and tells
// progress of each batch. The summary holds even when there is an error.
func (c *Client) SendUsage(ctx context.Context, file *usagefile.File, progress func(Summary)) (Summary, error) {
	var summary Summary
	var batch []usagefile.Record
	body := []byte(batchStart)
	flush := func() error {
		err := c.sendBatch(ctx, append(body[:len(body)-1], batchEnd...), batch, &summary)
		progress(summary)
		// The transport may still be reading a body that the server answered early.
		batch, body = batch[:0], []byte(batchStart)
		return err
	}
	err := file.Each(ctx, func(record usagefile.Record) error {
		text, err := json.Marshal(record)
		if err == nil && (len(batch) == domain.MaxBatch || len(body)+len(text)+len(batchEnd) > httpio.MaxBody) {
			err = flush()
		}
		batch, body = append(batch, record), append(append(body, text...), ',')
		return err
	})
	if err == nil && len(batch) > 0 {
		err = flush()
	}
	return summary, err
}

func (c *Client) sendBatch(ctx context.Context, body []byte, batch []usagefile.Record, summary *Summary) error {
	var reply struct {
		Results []struct {
			Status string        `json:"status"`
			Cost   *domain.Money `json:"cost"`
			Error  string        `json:"error"`
		} `json:"results"`
	}
	if err := c.call(ctx, http.MethodPost, "/v1/usage", "gateway or admin", body, &reply); err != nil {
		return err
	}
	if len(reply.Results) != len(batch) {
		return c.notKeyledger()
	}
	for i, result := range reply.Results {
		switch result.Status {
		case "recorded":
			if summary.Recorded++; result.Cost == nil {
				summary.Unpriced++
			} else {
				summary.Cost = summary.Cost.Add(*result.Cost)
			}
		case "duplicate":
			summary.Duplicate++
		case "rejected":
			if summary.Rejected++; len(summary.Rejections) < maxListedRejections {
				summary.Rejections = append(summary.Rejections, Rejection{batch[i].Line, batch[i].ID, printable(result.Error)})
			}
		default:
			return c.notKeyledger()
		}
	}
	return nil
}
