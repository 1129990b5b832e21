package native

import (
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/httpio"
)

type foundUsage struct {
	ID     string               `json:"id"`
	Status commands.UsageStatus `json:"status"`
}

func (a API) findUsage(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		KeyID domain.KeyID `json:"keyId"`
		IDs   []string     `json:"ids"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	statuses, err := a.Ledger.FindUsage(r.Context(), by.Actor, body.KeyID, body.IDs)
	if err != nil {
		return err
	}
	results := make([]foundUsage, len(statuses))
	for i, status := range statuses {
		results[i] = foundUsage{body.IDs[i], status}
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Results []foundUsage `json:"results"`
	}{results})
}
