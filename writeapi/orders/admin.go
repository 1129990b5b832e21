package orders

import (
	"cmp"
	"crypto/md5" //nolint:gosec // The setting that this API documents is an MD5.
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/orders"
	"keyledger/internal/web/httpio"
)

// formActor is who the history names for whoever knows the form's password.
const formActor domain.Actor = "admin-form"

var (
	errNoPassword    = errors.New("ADMIN_PASSWORD_MD5 not set")
	errWrongPassword = &domain.Error{Kind: domain.Unauthenticated, Code: "WRONG_PASSWORD", Problem: "invalid password"}
	errFormUsed      = &domain.Error{Kind: domain.Conflict, Code: "FORM_USED", Problem: "this form was already sent with other values; open /admin again"}

	guesses    = access.Throttle{Failures: 10, Span: time.Minute}
	formFields = map[string]string{"key": "api_key", "name": "merchant_name", "amount": "credit_delta"}
)

func (a API) topUp(w http.ResponseWriter, r *http.Request) error {
	fields, err := orders.ReadFields(r)
	if err := cmp.Or(httpio.CheckSameSite(r), err); err != nil {
		return err
	}
	if err := a.checkPassword(r, fields.Raw("password")); err != nil {
		return err
	}
	httpio.KnowOperator(r)
	header := r.Header.Get("Idempotency-Key")
	_, err = a.Ledger.TopUpMerchant(r.Context(), formActor, commands.TopUp{
		Key: fields.Get("api_key"), Name: fields.Get("merchant_name"), Amount: wholeOrZero(fields.Get("credit_delta")),
		IdempotencyKey: cmp.Or(header, fields.Get(orders.FormID)),
	})
	if header == "" && errors.Is(err, domain.ErrIdempotencyReused) {
		return errFormUsed
	} else if err == nil {
		writeText(w, http.StatusOK, "text/html", "ok")
	}
	return err
}

func (a API) checkPassword(r *http.Request, password string) error {
	want := strings.ToLower(strings.TrimSpace(a.AdminPasswordMD5))
	if want == "" {
		return errNoPassword
	}
	right, err := a.Access.Attempt(r.Context(), "admin-form:"+access.Network(a.Proxies.Client(r)), guesses, func() (bool, error) {
		sum := md5.Sum([]byte(password)) //nolint:gosec // As above.
		return subtle.ConstantTimeCompare(hex.AppendEncode(nil, sum[:]), []byte(want)) == 1, nil
	})
	if err == nil && !right {
		return errWrongPassword
	}
	return err
}

func failAsText(w http.ResponseWriter, err error) {
	status, text := httpio.Status(err), httpio.Explain(err, formFields)
	switch {
	case errors.Is(err, errNoPassword):
		status, text = http.StatusInternalServerError, errNoPassword.Error()
	case errors.Is(err, account.ErrKeyUnusable):
		status = http.StatusBadRequest
	case errors.Is(err, access.ErrThrottled):
		w.Header().Set("Retry-After", fmt.Sprint(guesses.Span.Seconds()))
	case domain.KindOf(err) == domain.Failed:
		status, text = http.StatusInternalServerError, "db error: "+text
	}
	writeText(w, status, "text/plain", text)
}

func writeText(w http.ResponseWriter, status int, kind, text string) {
	w.Header().Set("Content-Type", kind+"; charset=utf-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, text) // It fails only when the caller has gone.
}
