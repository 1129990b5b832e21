package native

import (
	"net/http"

	"keyledger/domain"
)

// Refusal is a refused call as forward auth shows it to the customer: a problem like any other.
type Refusal problem

// RefusalOf returns the /v1 form of a refusal.
func RefusalOf(code domain.Code) Refusal {
	status, detail := http.StatusForbidden, code.Reason()
	switch code {
	case domain.CodeNotFound:
		status, detail = http.StatusUnauthorized, "the request must carry one valid key"
	case domain.CodeBadSignature, domain.CodeStaleTimestamp, domain.CodeReplayed:
		status = http.StatusUnauthorized
	case domain.CodeForbidden:
		detail = "the key may not call this path"
	case domain.CodeInsufficientCredit, domain.CodeInsufficientFunds, domain.CodeCostLimitExceeded:
		status = http.StatusPaymentRequired
	case domain.CodeQuotaExceeded, domain.CodeRateLimited:
		status = http.StatusTooManyRequests
	default:
	}
	return Refusal{status, http.StatusText(status), string(code), detail}
}
