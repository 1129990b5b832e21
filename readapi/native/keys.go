package native

import (
	"cmp"
	"net/http"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// listKeys lists the keys of the account in the path, or of all accounts if the route has none.
func (a API) listKeys(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "status", "name")
	status, statusErr := native.OneOf(query, "status", account.Pending, account.Active, account.Disabled, account.Erased)
	if err := cmp.Or(queryErr, statusErr); err != nil {
		return err
	}
	filter := projections.KeyFilter{Account: domain.AccountID(httpio.Var(r, "id")), Status: status, Name: query.Get("name")}
	page, err := a.Models.Keys(r.Context(), filter, paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, native.KeyOf)
}

func (a API) getKey(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	key, err := a.Models.Key(r.Context(), domain.KeyID(httpio.Var(r, "id")))
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.KeyOf(key))
}

// findKey is a POST that changes nothing, since a key must not travel in a URL.
func (a API) findKey(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	var body struct {
		Key string `json:"key"`
	}
	if err := httpio.ReadJSON(r, &body, strictjson.RefuseUnknown); err != nil {
		return err
	} else if strings.TrimSpace(body.Key) == "" {
		return domain.InvalidField("key", "is required")
	}
	key, err := a.Models.FindKey(r.Context(), body.Key)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, native.KeyOf(key))
}
