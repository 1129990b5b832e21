package native

import (
	"cmp"
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

func (a API) listAccounts(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "kind", "status", "name", "externalId")
	kind, kindErr := native.OneOf(query, "kind", account.Standard, account.Distributor, account.Partner, account.Applicant, account.User, account.Merchant)
	status, statusErr := native.OneOf(query, "status", account.Active, account.Disabled, account.Erased)
	if err := cmp.Or(queryErr, kindErr, statusErr); err != nil {
		return err
	}
	if query.Has("externalId") && query.Get("externalId") == "" { // As no filter, it would match every account.
		return domain.InvalidField("externalId", "must not be empty")
	}
	filter := projections.AccountFilter{Kind: kind, Status: status, Name: query.Get("name"), ExternalID: query.Get("externalId")}
	page, err := a.Models.Accounts(r.Context(), filter, paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, native.AccountOf)
}

func (a API) getAccount(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, err := native.Query(r, "at")
	if err != nil {
		return err
	}
	var account account.View
	id := domain.AccountID(httpio.Var(r, "id"))
	switch at, valid := parseTime(query.Get("at")); {
	case valid:
		account, err = a.Models.AccountAt(r.Context(), id, at)
	case query.Has("at"):
		err = domain.InvalidField("at", "must be an RFC 3339 time, such as 2026-01-31T09:00:00Z")
	default:
		account, err = a.Models.Account(r.Context(), id)
	}
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.AccountOf(account))
}
