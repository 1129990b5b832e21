package client

import (
	"context"
	"slices"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
)

// place is where a record is filed on the server.
type place struct {
	key domain.KeyID
	id  string
}

func placeOf(record usagefile.Record) place { return place{record.KeyID, record.ID} }

// find returns the status of each record's id: recorded, voided or unused.
func (c *Client) find(ctx context.Context, records []usagefile.Record) (map[place]string, error) {
	statuses := map[place]string{}
	for _, ofKey := range byKey(records) {
		for some := range slices.Chunk(ofKey, domain.MaxBatch) {
			body, err := namesOf(some, "")
			if err != nil {
				return nil, err
			}
			results, err := c.results(ctx, "/v1/usage/find", "gateway or admin", body, len(some), "recorded", "voided", "unused")
			if err != nil {
				return nil, err
			}
			for i, r := range results {
				statuses[placeOf(some[i])] = r.Status
			}
		}
	}
	return statuses, nil
}

// namesOf is the body of a request about some of one key's records.
func namesOf(records []usagefile.Record, reason string) ([]byte, error) {
	ids := make([]string, len(records))
	for i, record := range records {
		ids[i] = record.ID
	}
	return json.Marshal(struct {
		KeyID  domain.KeyID `json:"keyId"`
		IDs    []string     `json:"ids"`
		Reason string       `json:"reason,omitzero"`
	}{records[0].KeyID, ids, reason})
}

// takeAliases replaces a record by its alias if the server has the row under the alias's id, or may have a
// later revision of it. A voided alias that cannot have revisions is used only when voiding, so that a
// report which was misread and taken back can be imported again.
func (c *Client) takeAliases(ctx context.Context, batch []usagefile.Record, voiding bool) error {
	var asked []usagefile.Record
	for _, record := range batch {
		if record.Alias != nil {
			asked = append(asked, record, *record.Alias)
		}
	}
	statuses, err := c.find(ctx, asked)
	for i, record := range batch {
		if record.Alias == nil {
			continue
		}
		own, other := statuses[placeOf(record)], statuses[placeOf(*record.Alias)]
		if own != "recorded" && (other == "recorded" || other == "voided" && (record.Alias.Revisable || voiding && own == "unused")) {
			batch[i] = *record.Alias
		}
	}
	return err
}
