package native

import (
	"cmp"
	"net/http"

	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

type applicationForm struct {
	Name  string     `json:"name"`
	Email string     `json:"email"`
	Key   native.Key `json:"key"`
}

// listApplications is for auditors too, whom the approval API's own list does not admit.
func (a API) listApplications(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "status")
	status, statusErr := native.OneOf(query, "status", account.Pending, account.Active, account.Disabled, account.Erased)
	if err := cmp.Or(queryErr, statusErr); err != nil {
		return err
	}
	page, err := a.Models.Applicants(r.Context(), status, paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, func(applicant projections.Applicant) applicationForm {
		return applicationForm{applicant.Name, applicant.Email, native.KeyOf(applicant.Key)}
	})
}
