package native

import (
	"net/http"
	"strings"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
)

const maxOutlookIDs = 100

type outlookForm struct {
	KeyID       domain.KeyID         `json:"keyId,omitzero"`
	AccountID   domain.AccountID     `json:"accountId,omitzero"`
	Code        account.Code         `json:"code"`
	LimitedBy   *account.Scope       `json:"limitedBy"`
	RetryAfter  *int64               `json:"retryAfter"`
	OutOfCredit bool                 `json:"outOfCredit"`
	LastRefusal *account.LastRefusal `json:"lastRefusal"`
}

func (a API) outlook(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, err := native.Query(r, "keys", "accounts")
	if err != nil {
		return err
	}
	field, noun := "keys", "key"
	if query.Has("accounts") {
		field, noun = "accounts", "account"
		if query.Has("keys") {
			return domain.InvalidField(field, "must not be given with keys")
		}
	}
	ids := strings.FieldsFunc(query.Get(field), func(r rune) bool { return r == ',' })
	if len(ids) == 0 || len(ids) > maxOutlookIDs {
		return domain.InvalidField(field, "must be from 1 to %d %s ids, with commas between them", maxOutlookIDs, noun)
	}
	forms := make([]outlookForm, len(ids))
	for i, id := range ids {
		var outlook commands.Outlook
		form := &forms[i]
		if query.Has("accounts") {
			form.AccountID = domain.AccountID(id)
			outlook, err = a.Ledger.AccountOutlook(r.Context(), form.AccountID)
		} else {
			form.KeyID = domain.KeyID(id)
			outlook, err = a.Ledger.KeyOutlook(r.Context(), form.KeyID)
		}
		if err != nil {
			return err
		}
		form.Code, form.OutOfCredit, form.LastRefusal = outlook.Code, outlook.OutOfCredit, outlook.LastRefusal
		form.LimitedBy, form.RetryAfter = native.OrNull(outlook.LimitedBy), native.OrNull(outlook.RetryAfterSeconds())
	}
	return native.WriteList(w, forms, "", func(form outlookForm) outlookForm { return form })
}
