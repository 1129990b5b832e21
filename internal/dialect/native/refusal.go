package native

import (
	"net/http"

	"keyledger/domain"
)

// Refusal is a refused call as forward auth shows it to the customer: a problem like any other.
type Refusal problem

var refusals = map[domain.Code]struct {
	status int
	detail string
}{
	domain.CodeNotFound:           {http.StatusUnauthorized, "the request must carry one valid key"},
	domain.CodeBadSignature:       {http.StatusUnauthorized, "the signature is not valid"},
	domain.CodeStaleTimestamp:     {http.StatusUnauthorized, "the timestamp is too far from the server's time"},
	domain.CodeReplayed:           {http.StatusUnauthorized, "the signature has already been used"},
	domain.CodePending:            {http.StatusForbidden, "the key has not been approved yet"},
	domain.CodeDisabled:           {http.StatusForbidden, "the key or its account is disabled"},
	domain.CodeExpired:            {http.StatusForbidden, "the key has expired"},
	domain.CodeForbidden:          {http.StatusForbidden, "the key may not call this path"},
	domain.CodeTimeRangeExceeded:  {http.StatusForbidden, "start_time and end_time must give a range within the key's limit"},
	domain.CodeUnpricedModel:      {http.StatusForbidden, "the model has no price"},
	domain.CodeQuotaExceeded:      {http.StatusTooManyRequests, "the monthly quota is used up"},
	domain.CodeInsufficientCredit: {http.StatusPaymentRequired, "the account has too little credit"},
	domain.CodeCostLimitExceeded:  {http.StatusPaymentRequired, "the cost limit has been reached"},
	domain.CodeRateLimited:        {http.StatusTooManyRequests, "the rate limit has been reached"},
}

// RefusalOf returns the /v1 form of a refusal.
func RefusalOf(code domain.Code) Refusal {
	known, ok := refusals[code]
	if !ok {
		known = refusals[domain.CodeForbidden]
	}
	return Refusal{known.status, http.StatusText(known.status), string(code), known.detail}
}
