package account

import (
	"slices"

	"keyledger/domain"
	"keyledger/domain/price"
)

// VoidUsage takes a record back. As with the record itself, no status or limit refuses it. Its caller makes sure that
// it is done only once.
type VoidUsage struct {
	UsageID string
	Usage   *UsageRecorded
	// Priced is the record's late charge, if it has had one.
	Priced *UsagePriced
	Reason domain.Sealed
}

// UsageVoided reverses a record and its late charge, on the record's own day. It says all that it
// reverses, so that no reader needs the earlier events.
type UsageVoided struct {
	UsageID string        `json:"usageId"`
	KeyID   domain.KeyID  `json:"keyId"`
	Day     domain.Day    `json:"day"`
	Models  []VoidedModel `json:"models"`
	// Warned means that the record counted among those with a warning.
	Warned bool          `json:"warned,omitzero"`
	Reason domain.Sealed `json:"reason,omitzero"`
	// Funds is what the record and its late charge had drawn, which comes back.
	Funds domain.Money `json:"funds,omitzero"`
}

// VoidedModel is what a voided record had added under one model.
type VoidedModel struct {
	Model    string       `json:"model"`
	Requests int64        `json:"requests"`
	Tokens   price.Tokens `json:"tokens"`
	Cost     domain.Money `json:"cost"`
	ListCost domain.Money `json:"listCost"`
	// Unpriced means that it was still waiting for a price, and so had cost nothing.
	Unpriced bool `json:"unpriced,omitzero"`
}

func (c VoidUsage) decide(*Account, domain.Moment) ([]domain.Event, error) {
	voided := &UsageVoided{UsageID: c.UsageID, KeyID: c.Usage.KeyID, Day: c.Usage.Day, Warned: len(c.Usage.Warnings) > 0, Reason: c.Reason}
	for _, line := range c.Usage.AppendLines(nil) {
		voided.Models = append(voided.Models, VoidedModel{line.Model, line.Requests, line.Tokens, line.Cost, line.ListCost, line.Unpriced > 0})
	}
	voided.Funds = FundsDrawn(c.Usage)
	if c.Priced == nil {
		return []domain.Event{voided}, nil
	}
	voided.Warned, voided.Funds = voided.Warned || c.Priced.FirstWarned, voided.Funds.Add(FundsDrawn(c.Priced))
	for _, line := range c.Priced.AppendLines(nil) {
		at := slices.IndexFunc(voided.Models, func(m VoidedModel) bool { return m.Unpriced && m.Model == line.Model })
		if at < 0 {
			return nil, domain.InvalidField("id", "has a late charge that is not its record's")
		}
		voided.Models[at].Cost, voided.Models[at].ListCost, voided.Models[at].Unpriced = line.Cost, line.ListCost, false
	}
	return []domain.Event{voided}, nil
}

// Refunded returns the cost that was taken back, or nil if none of the record had been priced.
func (e *UsageVoided) Refunded() (total *domain.Money) {
	for _, model := range e.Models {
		if !model.Unpriced {
			total = addKnown(total, &model.Cost)
		}
	}
	return total
}

func (e *UsageVoided) evolve(a *Account, _ domain.Moment) {
	if cost := costOf(e); cost.Sign() != 0 {
		a.charge(e.KeyID, e.Day, cost, FundsDrawn(e))
	}
}
