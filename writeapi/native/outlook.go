package native

import (
	"net/http"
	"strings"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
)

const maxOutlookKeys = 100

type outlookForm struct {
	KeyID      domain.KeyID  `json:"keyId"`
	Code       domain.Code   `json:"code"`
	LimitedBy  *domain.Scope `json:"limitedBy"`
	RetryAfter *int64        `json:"retryAfter"`
}

func (a API) outlook(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, err := native.Query(r, "keys")
	if err != nil {
		return err
	}
	ids := strings.FieldsFunc(query.Get("keys"), func(r rune) bool { return r == ',' })
	if len(ids) == 0 || len(ids) > maxOutlookKeys {
		return domain.InvalidField("keys", "must be from 1 to %d key ids, with commas between them", maxOutlookKeys)
	}
	forms := make([]outlookForm, len(ids))
	for i, id := range ids {
		outlook, err := a.Ledger.Outlook(r.Context(), domain.KeyID(id))
		if err != nil {
			return err
		}
		forms[i] = outlookForm{domain.KeyID(id), outlook.Code, native.OrNull(outlook.LimitedBy), native.OrNull(outlook.RetryAfterSeconds())}
	}
	return native.WriteList(w, forms, "", func(form outlookForm) outlookForm { return form })
}
