package native

import (
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/dialect/distributor"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/forwarded"
	"keyledger/internal/web/httpio"
)

var errNoGatewayToken = &domain.Error{Kind: domain.Unauthenticated, Code: "UNAUTHENTICATED", Problem: "the gateway must send its token in Keyledger-Token"}

func (a API) forwardAuth(w http.ResponseWriter, r *http.Request) error {
	token := r.Header.Get("Keyledger-Token")
	if token == "" {
		return errNoGatewayToken
	}
	by, err := a.Tokens.Require(r.Context(), token, domain.Gateway)
	if err != nil {
		return err
	}
	httpio.KnowOperator(r)
	call := forwarded.Read(r)
	verdict, err := a.Ledger.VerifyCall(r.Context(), by.Actor, call)
	if err != nil {
		return err
	}
	header := w.Header()
	header.Set("Keyledger-Code", string(verdict.Code))
	if verdict.KeyID != "" {
		header.Set("Keyledger-Key-Id", string(verdict.KeyID))
		header.Set("Keyledger-Account-Id", string(verdict.KeyID.Account()))
	}
	tellHeadroom(header, verdict.Headroom)
	if verdict.Code != account.CodeValid {
		return refuseCall(w, verdict.Refusal, call.Signed, r.Header.Get("Keyledger-Style") == "nginx")
	}
	header.Set("Cache-Control", "no-store")
	w.WriteHeader(http.StatusOK)
	return nil
}

func refuseCall(w http.ResponseWriter, refusal account.Refusal, signed, forNginx bool) error {
	problem, header := native.RefusalOf(refusal.Code), w.Header()
	status := problem.Status
	var body any = problem
	if signed {
		body = distributor.RefusalOf(problem.Detail)
	} else {
		header.Set("Content-Type", "application/problem+json")
	}
	switch status {
	case http.StatusUnauthorized:
		header.Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests:
		header.Set("Retry-After", strconv.FormatInt(max(refusal.RetryAfterSeconds(), 1), 10))
	}
	// auth_request takes any refusal but 401 and 403 for a failure, and reads only the headers.
	if forNginx {
		text, err := json.Marshal(body)
		if err != nil {
			return err
		}
		header.Set("Keyledger-Status", strconv.Itoa(status))
		header.Set("Keyledger-Body", string(text))
		if status != http.StatusUnauthorized {
			status = http.StatusForbidden
		}
	}
	return httpio.WriteJSON(w, status, body)
}

// failGateway answers for a fault of the gateway or the ledger, rather than of the customer.
func failGateway(w http.ResponseWriter, err error) {
	w.Header().Set("Keyledger-Code", native.CodeOf(err))
	native.Fail(w, err)
}
