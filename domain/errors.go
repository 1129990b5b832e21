package domain

import (
	"errors"
	"fmt"
)

// ErrorKind sorts refusals into the few classes that an API has to tell apart.
type ErrorKind int

// The kinds of error. Any error that is not an [*Error] has the kind Failed.
const (
	Failed ErrorKind = iota
	Invalid
	NotFound
	Conflict
	Unauthenticated
	Forbidden
	TooLarge
	Throttled
)

// Error is a command or query refused for a reason that the caller can act on.
type Error struct {
	Kind ErrorKind
	// Code is stable, and part of the /v1 contract.
	Code string
	// Field is the input at fault under its /v1 name, if there is one.
	Field string
	// Problem reads on from the field's name, so that each API can put its own name in front.
	Problem string
}

func (e *Error) Error() string {
	if e.Field == "" {
		return e.Problem
	}
	return e.Field + " " + e.Problem
}

// Is matches by code, so a refusal may carry figures that its sentinel does not.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && other.Code == e.Code
}

// With returns the same refusal in other words.
func (e *Error) With(format string, args ...any) *Error {
	detailed := *e
	detailed.Problem = fmt.Sprintf(format, args...)
	return &detailed
}

// KindOf returns the kind of the [*Error] in err, or Failed.
func KindOf(err error) ErrorKind {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Kind
	}
	return Failed
}

// InvalidField reports bad input. The text reads on from the field's name: "must be positive".
func InvalidField(field, format string, args ...any) error {
	return &Error{Invalid, "INVALID_INPUT", field, fmt.Sprintf(format, args...)}
}

// Refusals that callers tell apart with [errors.Is].
var (
	ErrAccountNotFound  = &Error{NotFound, "ACCOUNT_NOT_FOUND", "", "no account has this id"}
	ErrKeyNotFound      = &Error{NotFound, "KEY_NOT_FOUND", "", "there is no such key"}
	ErrHoldNotFound     = &Error{NotFound, "HOLD_NOT_FOUND", "", "no hold has this id"}
	ErrOrderNotFound    = &Error{NotFound, "ORDER_NOT_FOUND", "", "no order has this number"}
	ErrLevelNotFound    = &Error{NotFound, "LEVEL_NOT_FOUND", "level", "is not configured"}
	ErrEndpointNotFound = &Error{NotFound, "ENDPOINT_NOT_FOUND", "", "no endpoint has this id"}
	ErrTokenNotFound    = &Error{NotFound, "TOKEN_NOT_FOUND", "", "no token has this id"}

	ErrAccountErased      = &Error{Conflict, "ACCOUNT_ERASED", "", "the account has been erased"}
	ErrWrongKind          = &Error{Conflict, "WRONG_KIND", "", "this kind of account or key does not allow that"}
	ErrNameTaken          = &Error{Conflict, "NAME_TAKEN", "name", "is already in use"}
	ErrTooManyKeys        = &Error{Conflict, "TOO_MANY_KEYS", "maxKeys", "has been reached"}
	ErrOverallocated      = &Error{Conflict, "QUOTA_OVERALLOCATED", "monthlyQuota", "is more than the distributor has left to allocate"}
	ErrInsufficientFunds  = &Error{Conflict, "INSUFFICIENT_FUNDS", "amount", "is more than the account's funds"}
	ErrInsufficientCredit = &Error{Conflict, "INSUFFICIENT_CREDIT", "amount", "is more than the account's credit"}
	ErrOrderConflict      = &Error{Conflict, "ORDER_CONFLICT", "", "the report contradicts the order"}
	ErrIdempotencyReused  = &Error{Conflict, "IDEMPOTENCY_CONFLICT", "Idempotency-Key", "was already used with other input"}

	ErrDisabled = &Error{Forbidden, "DISABLED", "", "the key or its account is disabled"}
)
