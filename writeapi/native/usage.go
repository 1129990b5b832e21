package native

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/formats/usageformat"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

type usageRecord struct {
	ID          string             `json:"id"`
	Key         string             `json:"key"`
	KeyID       domain.KeyID       `json:"keyId"`
	Model       string             `json:"model"`
	Format      string             `json:"format"`
	Usage       jsontext.Value     `json:"usage"`
	At          *time.Time         `json:"at"`
	ServiceTier domain.ServiceTier `json:"serviceTier"`
	HoldID      domain.HoldID      `json:"holdId"`
	Cost        *domain.Money      `json:"cost"`
}

type usageResult struct {
	ID     string        `json:"id"`
	Status string        `json:"status"`
	Cost   *domain.Money `json:"cost"`
	Error  *string       `json:"error"`
}

func resultOf(id string, result commands.UsageResult) usageResult {
	switch {
	case result.Rejected != nil:
		return usageResult{ID: id, Status: "rejected", Error: native.OrNull(httpio.Explain(result.Rejected, map[string]string{"the body": "the record"}))}
	case result.Duplicate:
		return usageResult{ID: id, Status: "duplicate", Cost: result.Cost}
	}
	return usageResult{ID: id, Status: "recorded", Cost: result.Cost}
}

// readUsage returns a record's id even when the rest of it is bad, so that its result can be matched.
func readUsage(text jsontext.Value) (commands.Usage, error) {
	var record usageRecord
	if err := strictjson.Decode(text, &record, strictjson.RefuseUnknown); err != nil {
		var named struct {
			ID string `json:"id"`
		}
		_ = strictjson.Decode(text, &named, strictjson.IgnoreUnknown)
		return commands.Usage{ID: named.ID}, err
	}
	used, err := usageformat.Read(record.Format, record.Usage)
	if record.Cost != nil && errors.Is(err, usageformat.ErrAbsent) {
		err = nil
	}
	return commands.Usage{
		ID: record.ID, Bearer: record.Key, KeyID: record.KeyID, Model: record.Model, Tier: cmp.Or(record.ServiceTier, used.Tier).Canonical(),
		Tokens: used.Tokens, At: record.At, HoldID: record.HoldID, Cost: record.Cost,
	}, err
}

func (a API) recordUsage(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		Records []jsontext.Value `json:"records"`
	}
	switch err := readBody(r, &body); {
	case err != nil:
		return err
	case body.Records == nil:
		return domain.InvalidField("records", "is required")
	case len(body.Records) > domain.MaxBatch:
		return domain.InvalidField("records", "must have at most %d items", domain.MaxBatch)
	}
	results := make([]usageResult, len(body.Records))
	readable, places := make([]commands.Usage, 0, len(results)), make([]int, 0, len(results))
	for i, text := range body.Records {
		if record, err := readUsage(text); err != nil {
			results[i] = resultOf(record.ID, commands.UsageResult{Rejected: err})
		} else {
			readable, places = append(readable, record), append(places, i)
		}
	}
	outcomes, err := a.Ledger.RecordUsage(r.Context(), by.Actor, readable)
	if err != nil {
		return err
	}
	for i, outcome := range outcomes {
		results[places[i]] = resultOf(readable[i].ID, outcome)
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Results []usageResult `json:"results"`
	}{results})
}
