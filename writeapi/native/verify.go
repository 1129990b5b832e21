package native

import (
	"cmp"
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/access"
	"keyledger/internal/dialect/native"
	"keyledger/internal/httpio"
	"keyledger/internal/signature"
)

type verifyBody struct {
	Key    *string `json:"key"`
	Signed *struct {
		AccessKeyID string `json:"accessKeyId"`
		Nonce       string `json:"nonce"`
		Timestamp   string `json:"timestamp"`
		Signature   string `json:"signature"`
	} `json:"signed"`
	domain.Ask
	Hold *struct {
		Amount     domain.Money `json:"amount"`
		TTLSeconds *int64       `json:"ttlSeconds"`
	} `json:"hold"`
}

func (b *verifyBody) request() (commands.Request, error) {
	request := commands.Request{Ask: b.Ask}
	switch s := b.Signed; {
	case (b.Key == nil) == (s == nil):
		return request, domain.InvalidField("key", "or signed is required, and not both")
	case s == nil:
		request.Bearer = *b.Key
	case s.AccessKeyID == "" || s.Nonce == "" || s.Timestamp == "" || s.Signature == "":
		return request, domain.InvalidField("signed", "needs accessKeyId, nonce, timestamp and signature")
	default:
		request.Proof = signature.ForQuery(s.AccessKeyID, s.Nonce, s.Timestamp, s.Signature)
	}
	if b.Hold != nil {
		request.Hold = &domain.HoldRequest{Amount: b.Hold.Amount, TTLSeconds: *cmp.Or(b.Hold.TTLSeconds, new(int64(domain.DefaultHoldSeconds)))}
	}
	return request, nil
}

type verdictForm struct {
	Valid      bool              `json:"valid"`
	Code       domain.Code       `json:"code"`
	KeyID      *domain.KeyID     `json:"keyId"`
	AccountID  *domain.AccountID `json:"accountId"`
	LimitedBy  *domain.Scope     `json:"limitedBy"`
	RetryAfter *int64            `json:"retryAfter"`
	HoldID     *domain.HoldID    `json:"holdId"`
	Remaining  struct {
		Quota  *int64        `json:"quota"`
		Credit *int64        `json:"credit"`
		Cost   *domain.Money `json:"cost"`
	} `json:"remaining"`
}

func (a API) verify(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	var body verifyBody
	if err := readBody(r, &body); err != nil {
		return err
	}
	request, err := body.request()
	if err != nil {
		return err
	}
	request.IdempotencyKey = r.Header.Get("Idempotency-Key")
	v, err := a.Ledger.Verify(r.Context(), by.Actor, request)
	if err != nil {
		return err
	}
	form := &verdictForm{
		Valid: v.Code == domain.CodeValid, Code: v.Code, KeyID: native.OrNull(v.KeyID), AccountID: native.OrNull(v.KeyID.Account()),
		LimitedBy: native.OrNull(v.LimitedBy), RetryAfter: native.OrNull(v.RetryAfterSeconds()), HoldID: native.OrNull(v.HoldID),
	}
	if v.KeyID != "" {
		form.Remaining.Quota, form.Remaining.Credit, form.Remaining.Cost = v.Remaining.Quota, new(v.Remaining.Credit), v.Remaining.Cost
	}
	return httpio.WriteJSON(w, http.StatusOK, form)
}

func (a API) releaseHold(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if err := readNothing(r); err != nil {
		return err
	}
	return noContent(w, a.Ledger.ReleaseHold(r.Context(), by.Actor, domain.HoldID(httpio.Var(r, "id"))))
}
