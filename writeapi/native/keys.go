package native

import (
	"net/http"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

type keyBody struct {
	limitsBody
	Name          httpio.Optional[string]     `json:"name"`
	Metadata      httpio.Optional[string]     `json:"metadata"`
	RatePerMinute httpio.Optional[*int64]     `json:"ratePerMinute"`
	MaxTimeRange  httpio.Optional[*int64]     `json:"maxTimeRange"`
	ExpiresAt     httpio.Optional[*time.Time] `json:"expiresAt"`
	Level         httpio.Optional[string]     `json:"level"`
}

func (b keyBody) patch() account.KeyPatch {
	return account.KeyPatch{
		LimitsPatch: b.limitsBody.patch(), RatePerMinute: b.RatePerMinute.Change(), MaxTimeRange: b.MaxTimeRange.Change(),
		ExpiresAt: b.ExpiresAt.Change(), Level: b.Level.Change(),
	}
}

func keyID(r *http.Request) domain.KeyID { return domain.KeyID(httpio.Var(r, "id")) }

func writeKey(w http.ResponseWriter, status int, key commands.IssuedKey, err error) error {
	if err != nil {
		return err
	}
	form := native.KeyOf(key.KeyView)
	form.Key, form.SecretKey = key.Secret.Bearer, key.Secret.SecretKey
	return httpio.WriteJSON(w, status, form)
}

func (a API) issueKey(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body keyBody
	if err := readBody(r, &body); err != nil {
		return err
	}
	issued, err := a.Ledger.IssueKey(r.Context(), by.Actor, domain.AccountID(httpio.Var(r, "id")), commands.NewKey{
		Name: body.Name.Value, Metadata: body.Metadata.Value, Terms: body.patch().Apply(account.KeyTerms{}),
	})
	return writeKey(w, http.StatusCreated, issued, err)
}

func (a API) changeKey(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body keyBody
	if err := readBody(r, &body); err != nil {
		return err
	}
	key, err := a.Ledger.ChangeKey(r.Context(), by.Actor, keyID(r), commands.KeyChange{Name: body.Name.Change(), Metadata: body.Metadata.Change(), Terms: body.patch()})
	return writeKey(w, http.StatusOK, commands.IssuedKey{KeyView: key}, err)
}

func (a API) deleteKey(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	return noContent(w, a.Ledger.DeleteKey(r.Context(), by.Actor, keyID(r)))
}

func (a API) switchKey(enabled bool) native.Handler {
	return func(w http.ResponseWriter, r *http.Request, by access.Operator) error {
		if err := readNothing(r); err != nil {
			return err
		}
		key, err := a.Ledger.SwitchKey(r.Context(), by.Actor, keyID(r), enabled)
		return writeKey(w, http.StatusOK, commands.IssuedKey{KeyView: key}, err)
	}
}

func (a API) rotateKey(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		GraceSeconds int64 `json:"graceSeconds"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	rotated, err := a.Ledger.RotateKey(r.Context(), by.Actor, keyID(r), body.GraceSeconds)
	return writeKey(w, http.StatusOK, rotated, err)
}
