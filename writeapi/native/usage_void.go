package native

import (
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

type voidResult struct {
	ID     string        `json:"id"`
	Status string        `json:"status"`
	Cost   *domain.Money `json:"cost"`
	Error  *string       `json:"error"`
	Code   string        `json:"code,omitzero"`
}

func (a API) voidUsage(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		AccountID domain.AccountID `json:"accountId"`
		KeyID     domain.KeyID     `json:"keyId"`
		IDs       []string         `json:"ids"`
		Reason    string           `json:"reason"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	outcomes, err := a.Ledger.VoidUsage(r.Context(), by.Actor, commands.Void(body))
	if err != nil {
		return err
	}
	results := make([]voidResult, len(outcomes))
	for i, outcome := range outcomes {
		results[i] = voidResult{ID: body.IDs[i], Status: "voided", Cost: outcome.Cost}
		if outcome.Rejected != nil {
			results[i].Status, results[i].Error = "rejected", explainRecord(outcome.Rejected)
			results[i].Code = native.CodeOf(outcome.Rejected)
		} else if outcome.Duplicate {
			results[i].Status = "duplicate"
		}
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Results []voidResult `json:"results"`
	}{results})
}
