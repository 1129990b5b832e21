package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// quotaForm has null for what a distributor with no total has no limit on.
type quotaForm struct {
	Month          string `json:"month"`
	MaxTotalQuota  *int64 `json:"maxTotalQuota"`
	AllocatedQuota int64  `json:"allocatedQuota"`
	AvailableQuota *int64 `json:"availableQuota"`
	UsedQuota      int64  `json:"usedQuota"`
	RemainingQuota *int64 `json:"remainingQuota"`
}

func (a API) getQuota(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	q, err := a.Models.Reconciliation(r.Context(), domain.AccountID(httpio.Var(r, "id")))
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, quotaForm{q.Month, q.Total, q.Allocated, q.Available(), q.Used, q.Remaining()})
}
