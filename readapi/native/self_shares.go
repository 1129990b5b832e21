package native

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
)

// A key may read its own view keyReads times in shareSpan, all at once if it likes, and an account's keys
// together accountReads times. Each rowsPerRead rows of usage count as one more.
const (
	keyReads, accountReads = 100, 1000
	shareSpan              = 10 * time.Second
	rowsPerRead            = 100
)

var errPastShare = &domain.Error{Kind: domain.Throttled, Code: access.ErrThrottled.Code, Problem: "too many requests for this key's figures; try again in a moment"}

// shares keeps one customer from taking the read models from the others, on one node.
type shares struct {
	keys, accounts *access.Allowance
	lines          access.Lines
}

func newShares() *shares {
	return &shares{keys: access.NewAllowance(keyReads, shareSpan), accounts: access.NewAllowance(accountReads, shareSpan)}
}

// share is one request's permission to read a key's figures.
type share struct {
	of  *shares
	key domain.KeyID
}

// take counts a read against the account only if the key's own share allows it, so that one key cannot shut
// out the others.
func (s *shares) take(key domain.KeyID, now time.Time) (share, error) {
	if !s.keys.Take(string(key), 1, now) || !s.accounts.Take(string(key.Account()), 1, now) {
		return share{}, errPastShare
	}
	return share{s, key}, nil
}

// countRows makes later requests wait for what this one has read. A key that is overdrawn adds nothing to its
// account's count, so that one long download cannot shut out the other keys.
func (s share) countRows(rows int, now time.Time) {
	reads := int64(rows / rowsPerRead)
	if !s.of.keys.Overdrawn(string(s.key), now) {
		s.of.accounts.Charge(string(s.key.Account()), reads, now)
	}
	s.of.keys.Charge(string(s.key), reads, now)
}

// overdrawn reports whether rows have taken the key, or its account, past its share.
func (s share) overdrawn(now time.Time) bool {
	return s.of.keys.Overdrawn(string(s.key), now) || s.of.accounts.Overdrawn(string(s.key.Account()), now)
}

// inTurn runs an account's queries one at a time, so that its burst holds just one of the store's connections.
func inTurn[T any](ctx context.Context, s share, query func() (T, error)) (result T, err error) {
	patience, cancel := context.WithTimeout(ctx, shareSpan)
	defer cancel()
	leave, err := s.of.lines.Enter(patience, string(s.key.Account()))
	if err != nil {
		return result, errPastShare
	}
	defer leave()
	return query()
}
