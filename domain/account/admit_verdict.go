package account

import (
	"time"

	"keyledger/domain"
)

// Code is the outcome of a request for admission.
type Code string

// The codes, in the order in which they are checked.
const (
	CodeNotFound           Code = "NOT_FOUND"
	CodeBadSignature       Code = "BAD_SIGNATURE"
	CodeStaleTimestamp     Code = "STALE_TIMESTAMP"
	CodeReplayed           Code = "REPLAYED"
	CodePending            Code = "PENDING"
	CodeDisabled           Code = "DISABLED"
	CodeExpired            Code = "EXPIRED"
	CodeForbidden          Code = "FORBIDDEN"
	CodeTimeRangeExceeded  Code = "TIME_RANGE_EXCEEDED"
	CodeUnpricedModel      Code = "UNPRICED_MODEL"
	CodeQuotaExceeded      Code = "QUOTA_EXCEEDED"
	CodeInsufficientCredit Code = "INSUFFICIENT_CREDIT"
	CodeInsufficientFunds  Code = "INSUFFICIENT_FUNDS"
	CodeCostLimitExceeded  Code = "COST_LIMIT_EXCEEDED"
	CodeRateLimited        Code = "RATE_LIMITED"
	CodeValid              Code = "VALID"
)

var reasons = map[Code]string{
	CodeNotFound:           "the access key is not valid",
	CodeBadSignature:       "the signature is not valid",
	CodeStaleTimestamp:     "the timestamp is too far from the server's time",
	CodeReplayed:           "the signature has already been used",
	CodePending:            "the key has not been approved yet",
	CodeDisabled:           domain.ErrDisabled.Problem,
	CodeExpired:            "the key has expired",
	CodeForbidden:          "the key is not permitted to call this endpoint",
	CodeTimeRangeExceeded:  "the call's start and end times must give a range within the key's limit",
	CodeUnpricedModel:      "the model has no price",
	CodeQuotaExceeded:      "the monthly quota is used up",
	CodeInsufficientCredit: "the account has too little credit",
	CodeInsufficientFunds:  "the account has too little money left",
	CodeCostLimitExceeded:  "the cost limit has been reached",
	CodeRateLimited:        "the rate limit has been reached",
}

// Reason returns what a refused caller is told, unless its API has words of its own.
func (c Code) Reason() string { return reasons[c] }

// Scope says whose limit refused a request.
type Scope string

// The scopes.
const (
	ByKey     Scope = "key"
	ByAccount Scope = "account"
)

// Refusal is why a request was not admitted.
type Refusal struct {
	Code      Code
	LimitedBy Scope
	// RetryAfter is set where waiting is enough.
	RetryAfter time.Duration
}

func (r *Refusal) Error() string { return "request refused: " + string(r.Code) }

// RetryAfterSeconds rounds the wait up, so that a caller who obeys it is not early.
func (r *Refusal) RetryAfterSeconds() int64 { return wholeSeconds(r.RetryAfter) }

func wholeSeconds(wait time.Duration) int64 { return int64((wait + time.Second - 1) / time.Second) }

// Verdict is the whole answer to a request for admission.
type Verdict struct {
	// Refusal has the code [CodeValid] when there is none.
	Refusal
	// KeyID is empty unless the caller proved that it holds the key.
	KeyID     domain.KeyID
	HoldID    domain.HoldID
	Remaining Remaining
	// Headroom is worked out only for a gateway's call.
	Headroom *Headroom
}
