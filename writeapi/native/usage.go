package native

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/formats/usageformat"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

type usageRecord struct {
	ID          string            `json:"id"`
	Key         string            `json:"key"`
	KeyID       domain.KeyID      `json:"keyId"`
	Model       string            `json:"model"`
	Format      string            `json:"format"`
	Usage       jsontext.Value    `json:"usage"`
	At          *time.Time        `json:"at"`
	ServiceTier price.ServiceTier `json:"serviceTier"`
	HoldID      domain.HoldID     `json:"holdId"`
	Cost        *domain.Money     `json:"cost"`
	ListCost    *domain.Money     `json:"listCost"`
	Requests    *int64            `json:"requests"`
	Context     *int64            `json:"contextTokens"`
	Searches    *int64            `json:"searches"`
	SearchSize  string            `json:"searchSize"`
	Region      string            `json:"region"`
}

type usageResult struct {
	ID       string        `json:"id"`
	Status   string        `json:"status"`
	Cost     *domain.Money `json:"cost"`
	Error    *string       `json:"error"`
	PricedAs *string       `json:"pricedAs"`
	Warnings []string      `json:"warnings"`
	// Code is that of a rejection.
	Code string `json:"code,omitzero"`
	// Voided is whether the id is that of an earlier record that has been voided.
	Voided bool `json:"voided,omitzero"`
}

func resultOf(id string, result commands.UsageResult) usageResult {
	if result.Rejected != nil {
		return usageResult{ID: id, Status: "rejected", Code: native.CodeOf(result.Rejected), Error: explainRecord(result.Rejected)}
	}
	form := usageResult{ID: id, Status: "recorded", Cost: result.Cost, PricedAs: native.OrNull(result.PricedAs), Warnings: result.Warnings}
	if result.Duplicate {
		form.Status = "duplicate"
	}
	return form
}

func explainRecord(rejected error) *string {
	return native.OrNull(httpio.Explain(rejected, map[string]string{"the body": "the record"}))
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
	if cmp.Or(record.Cost, record.ListCost) != nil && errors.Is(err, usageformat.ErrAbsent) {
		err = nil
	}
	if record.Requests != nil && *record.Requests < 1 {
		err = cmp.Or(err, domain.InvalidField("requests", "must be at least 1"))
	}
	if _, known := price.ParseSearchSize(record.SearchSize); !known {
		err = cmp.Or(err, domain.InvalidField("searchSize", "must be low, medium or high"))
	}
	if record.Region != "" && !usageformat.IsRegion(record.Region) {
		err = cmp.Or(err, domain.InvalidField("region", "must be a region's name in lower case, such as us or eu"))
	}
	usage := record.with(used)
	if record.Format != "" && record.Format != "native" {
		usage.BasicReading = func() (commands.Usage, error) {
			used, err := usageformat.ReadBasic(record.Format, record.Usage)
			return record.with(used), err
		}
	}
	return usage, err
}

// with joins a record to what its usage object says. Where both give a value, the record's wins.
func (r *usageRecord) with(used usageformat.Usage) commands.Usage {
	usage := commands.Usage{
		ID: r.ID, Bearer: r.Key, KeyID: r.KeyID, Model: r.Model, Tier: cmp.Or(r.ServiceTier, used.Tier), Tokens: used.Tokens,
		At: r.At, HoldID: r.HoldID, Cost: r.Cost, ListCost: r.ListCost, Details: used.Details, Warnings: used.Warnings,
	}
	if r.Cost == nil && r.ListCost == nil {
		usage.ListCost = used.ListCost
	}
	usage.Details.Context, usage.Details.Region = r.Context, cmp.Or(r.Region, used.Details.Region)
	usage.Details.SearchSize, _ = price.ParseSearchSize(r.SearchSize)
	if r.Requests != nil {
		usage.Requests = *r.Requests
	}
	if r.Searches != nil {
		usage.Details.Searches = *r.Searches
	}
	return usage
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
	voided, err := a.Ledger.VoidedRepeats(r.Context(), by.Actor, readable, outcomes)
	if err != nil {
		return err
	}
	for i, outcome := range outcomes {
		results[places[i]] = resultOf(readable[i].ID, outcome)
		results[places[i]].Voided = voided[i]
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Results []usageResult `json:"results"`
	}{results})
}
