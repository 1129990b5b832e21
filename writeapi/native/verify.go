package native

import (
	"cmp"
	"net/http"
	"strconv"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/signature"
	"keyledger/internal/web/httpio"
)

type verifyBody struct {
	Key    *string `json:"key"`
	Signed *struct {
		AccessKeyID string `json:"accessKeyId"`
		Nonce       string `json:"nonce"`
		Timestamp   string `json:"timestamp"`
		Signature   string `json:"signature"`
	} `json:"signed"`
	account.Ask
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
		request.Hold = &account.HoldRequest{Amount: b.Hold.Amount, TTLSeconds: *cmp.Or(b.Hold.TTLSeconds, new(int64(account.DefaultHoldSeconds)))}
	}
	return request, nil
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
	httpio.WriteBareJSON(w, appendVerdict(make([]byte, 0, 288), &v))
	return nil
}

// appendVerdict spells the reply out, since every customer's request waits on it. Its strings are codes
// and ids of our own making, which need no escapes.
func appendVerdict(reply []byte, v *account.Verdict) []byte {
	text := func(name, value string) {
		if reply = append(reply, name...); value == "" {
			reply = append(reply, "null"...)
		} else {
			reply = append(append(append(reply, '"'), value...), '"')
		}
	}
	number := func(name string, value int64, known bool) {
		if reply = append(reply, name...); known {
			reply = strconv.AppendInt(reply, value, 10)
		} else {
			reply = append(reply, "null"...)
		}
	}
	var cost string
	if v.Remaining.Cost != nil {
		cost = v.Remaining.Cost.String()
	}
	reply = strconv.AppendBool(append(reply, `{"valid":`...), v.Code == account.CodeValid)
	text(`,"code":`, string(v.Code))
	text(`,"keyId":`, string(v.KeyID))
	text(`,"accountId":`, string(v.KeyID.Account()))
	text(`,"limitedBy":`, string(v.LimitedBy))
	number(`,"retryAfter":`, v.RetryAfterSeconds(), v.RetryAfter > 0)
	text(`,"holdId":`, string(v.HoldID))
	number(`,"remaining":{"quota":`, *cmp.Or(v.Remaining.Quota, new(int64)), v.Remaining.Quota != nil)
	number(`,"credit":`, v.Remaining.Credit, v.KeyID != "")
	text(`,"cost":`, cost)
	return append(reply, "}}\n"...)
}

func (a API) releaseHold(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if err := readNothing(r); err != nil {
		return err
	}
	return noContent(w, a.Ledger.ReleaseHold(r.Context(), by.Actor, domain.HoldID(httpio.Var(r, "id"))))
}
