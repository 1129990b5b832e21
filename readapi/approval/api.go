// Package approval serves the routes of the approval API that only read.
package approval

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/approval"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// API is what the routes work with.
type API struct {
	Models *projections.Models
	Tokens *access.Tokens
	Access *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return []httpio.Route{approval.Route("info", a.info), approval.Route("list", a.list)}
}

func (a API) gate() approval.Gate {
	return approval.Gate{Tokens: a.Tokens, Access: a.Access, Signers: a.Models}
}

type keyInfo struct {
	Status     approval.Status        `json:"status"`
	Name       string                 `json:"name"`
	Email      string                 `json:"email"`
	Permission account.PermissionMask `json:"permission"`
}

func infoOf(view account.ApplicationView) keyInfo {
	return keyInfo{approval.StatusOf(view.Status), view.Name, view.Email, view.Permission}
}

func (a API) info(_ http.Header, r *http.Request) (keyInfo, error) {
	request, err := a.gate().OperatorOrHolder(r, domain.Gateway)
	if err != nil {
		return keyInfo{}, err
	}
	view, err := a.Models.Application(r.Context(), request.APIKey)
	return infoOf(view), err
}
