package throttle

import "keyledger/domain"

// The refusals that callers tell apart, or give themselves.
var (
	ErrClosed   = unavailable("this server is shutting down; try again")
	ErrCrowded  = throttled("too many large requests; try again later")
	ErrOwnReads = throttled("too many requests for this key's figures; try again in a moment")
)

var (
	errPastRate      = throttled("too many requests; try again later")
	errRegistrations = throttled("too many registrations; try again later")
	errNewSecrets    = throttled("too many new secrets; try again later")
	errNoTurn        = throttled("this key or its account is sending large calls faster than they can be read; try again")
	errKeyCalls      = tooManyCalls("this key has too many calls in flight; try again")
	errCalls         = tooManyCalls("too many calls are in flight; try again")
	errNoMemory      = unavailable("too many large requests are under way; try again")
	errHashes        = unavailable("too many passwords are waiting to be hashed; try again")
)

func throttled(problem string) error {
	return &domain.Error{Kind: domain.Throttled, Code: "THROTTLED", Problem: problem}
}

func tooManyCalls(problem string) error {
	return &domain.Error{Kind: domain.Throttled, Code: "TOO_MANY_CALLS", Problem: problem}
}

func unavailable(problem string) error {
	return &domain.Error{Kind: domain.Failed, Code: "UNAVAILABLE", Problem: problem}
}
