package native

import (
	"net/http"

	"keyledger/domain/account"
)

// Refusal is a refused call as forward auth shows it to the customer: a problem like any other.
type Refusal problem

// RefusalOf returns the /v1 form of a refusal.
func RefusalOf(code account.Code) Refusal {
	status, detail := http.StatusForbidden, code.Reason()
	switch code {
	case account.CodeNotFound:
		status, detail = http.StatusUnauthorized, "the request must carry one valid key"
	case account.CodeBadSignature, account.CodeStaleTimestamp, account.CodeReplayed:
		status = http.StatusUnauthorized
	case account.CodeForbidden:
		detail = "the key may not call this path"
	case account.CodeInsufficientCredit, account.CodeInsufficientFunds, account.CodeCostLimitExceeded:
		status = http.StatusPaymentRequired
	case account.CodeQuotaExceeded, account.CodeRateLimited:
		status = http.StatusTooManyRequests
	default:
	}
	return Refusal{status, http.StatusText(status), string(code), detail}
}
