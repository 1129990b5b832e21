package domain

import "time"

// MaxClockSkew is how far a stream may be ahead of a node's clock. Within it, the stream's time stands
// still until the clock catches up. Past it, one of the two is wrong, and no limit could be trusted.
const MaxClockSkew = time.Minute

// ErrAccountAhead refuses every command on an account that is [Ahead].
var ErrAccountAhead = &Error{Failed, "ACCOUNT_AHEAD", "", "the account's history is dated ahead of this server's clock; an operator must correct one of them"}

// Ahead reports whether a stream's last event is dated too far after the present.
func Ahead(last, now time.Time) bool { return last.Sub(now) > MaxClockSkew }

// CatalogClockCorrected turns the time of a stream that is not an account's back to the event's own.
type CatalogClockCorrected struct {
	From time.Time `json:"from"`
}
