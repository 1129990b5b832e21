package native

import (
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

type accountBody struct {
	limitsBody
	Name     httpio.Optional[string] `json:"name"`
	MaxKeys  httpio.Optional[*int64] `json:"maxKeys"`
	Level    httpio.Optional[string] `json:"level"`
	Oversell httpio.Optional[bool]   `json:"oversell"`

	PriceMultiplier httpio.Optional[*domain.Money] `json:"priceMultiplier"`
	Prepaid         httpio.Optional[*bool]         `json:"prepaid"`
	Email           httpio.Optional[string]        `json:"email"`
	ExternalID      httpio.Optional[string]        `json:"externalId"`
}

func (b accountBody) patch() (account.Patch, error) {
	// A null is refused. Read as false, it would silently stop the funds from limiting the account.
	if b.Prepaid.Set && b.Prepaid.Value == nil {
		return account.Patch{}, domain.InvalidField("prepaid", "must be true or false")
	}
	return account.Patch{
		LimitsPatch: b.limitsBody.patch(), MaxKeys: b.MaxKeys.Change(), Level: b.Level.Change(), Oversell: b.Oversell.Change(),
		PriceMultiplier: b.PriceMultiplier.Change(), Prepaid: domain.Change[bool]{Set: b.Prepaid.Set, Value: b.Prepaid.Set && *b.Prepaid.Value},
	}, nil
}

func (a API) openAccount(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body struct {
		accountBody
		Kind   account.Kind  `json:"kind"`
		Credit int64         `json:"credit"`
		Funds  *domain.Money `json:"funds"`
	}
	if err := readBody(r, &body); err != nil {
		return err
	}
	patch, err := body.patch()
	if err != nil {
		return err
	}
	opened, err := a.Ledger.OpenAccount(r.Context(), by.Actor, commands.NewAccount{
		Name: body.Name.Value, Kind: body.Kind, Credit: body.Credit, Funds: body.Funds, Email: body.Email.Value, ExternalID: body.ExternalID.Value,
		Terms: patch.Opening(body.Funds),
	})
	if err != nil {
		return err
	}
	form := native.AccountOf(opened.View)
	form.AccessKey, form.SecretKey = opened.Secret.AccessKey, opened.Secret.SecretKey
	return httpio.WriteJSON(w, http.StatusCreated, form)
}

// accountAction does something to the account in the path, which is then the reply.
type accountAction func(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error)

func onAccount(action accountAction) native.Handler {
	return func(w http.ResponseWriter, r *http.Request, by access.Operator) error {
		account, err := action(r, by.Actor, domain.AccountID(httpio.Var(r, "id")))
		if err != nil {
			return err
		}
		return httpio.WriteJSON(w, http.StatusOK, native.AccountOf(account))
	}
}

func (a API) changeAccount(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
	var body accountBody
	if err := readBody(r, &body); err != nil {
		return account.View{}, err
	}
	patch, err := body.patch()
	if err != nil {
		return account.View{}, err
	}
	return a.Ledger.ChangeAccount(r.Context(), by, id, commands.AccountChange{
		Name: body.Name.Change(), Email: body.Email.Change(), ExternalID: body.ExternalID.Change(), Terms: patch,
	})
}

func (a API) adjustCredit(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
	var body struct {
		Amount int64  `json:"amount"`
		Reason string `json:"reason"`
	}
	if err := readBody(r, &body); err != nil {
		return account.View{}, err
	}
	return a.Ledger.AdjustCredit(r.Context(), by, id, commands.CreditChange{Amount: body.Amount, Reason: body.Reason, IdempotencyKey: r.Header.Get("Idempotency-Key")})
}

func (a API) adjustFunds(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
	var body struct {
		Amount domain.Money `json:"amount"`
		Reason string       `json:"reason"`
	}
	if err := readBody(r, &body); err != nil {
		return account.View{}, err
	}
	return a.Ledger.AdjustFunds(r.Context(), by, id, commands.FundsChange{Amount: body.Amount, Reason: body.Reason, IdempotencyKey: r.Header.Get("Idempotency-Key")})
}

func (a API) switchAccount(enabled bool) accountAction {
	return func(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
		if err := readNothing(r); err != nil {
			return account.View{}, err
		}
		return a.Ledger.SwitchAccount(r.Context(), by, id, enabled)
	}
}

func (a API) eraseAccount(r *http.Request, by domain.Actor, id domain.AccountID) (account.View, error) {
	if err := readNothing(r); err != nil {
		return account.View{}, err
	}
	return a.Ledger.EraseAccount(r.Context(), by, id)
}
