package access

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// An attempt waits only so long for those ahead of it, whose node may have died.
const (
	maxAttemptWait = 10 * time.Second
	settleTimeout  = 5 * time.Second
)

// ErrThrottled means that there have been too many wrong passwords.
var ErrThrottled = &domain.Error{Kind: domain.Throttled, Code: "THROTTLED", Problem: "too many failed attempts; try again later"}

var errUndecided = errors.New("earlier attempts could still use up the failures")

// Throttle allows so many failures in the span that the first of them begins.
type Throttle struct {
	Failures int64
	Span     time.Duration
}

// Network returns the addresses that one caller can choose among, and so is throttled by: in IPv6, a whole /64.
func Network(address netip.Addr) string {
	return netip.PrefixFrom(address, min(address.BitLen(), 64)).Masked().String()
}

type tally struct {
	Failures, Undecided int64
	ExpiresAt           int64 `db:"expires_at"`
}

// Attempt calls try, unless the subject has used its failures up. No more attempts run at once than
// there are failures left, so parallel guesses cannot outrun the count, and right ones only wait their
// turn. The subject is stored, and so must not be a person's name.
func (s *Store) Attempt(ctx context.Context, subject string, throttle Throttle, try func() (right bool, err error)) (bool, error) {
	span, err := s.awaitAttempt(ctx, subject, throttle)
	if err != nil {
		return false, err
	}
	right, err := try()
	failures := 1
	if right || err != nil {
		failures = 0
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), settleTimeout)
	defer cancel()
	// If this fails, the attempt stays undecided until the span ends, which errs towards refusing.
	_ = s.write(ctx, func(tx *sqldb.Tx) error {
		return tx.Exec(`UPDATE attempts SET undecided = undecided - 1, failures = failures + ? WHERE subject = ? AND expires_at = ?`, failures, subject, span)
	})
	return right, err
}

// awaitAttempt counts an attempt as undecided, and returns the end of the span that it is counted in.
func (s *Store) awaitAttempt(ctx context.Context, subject string, throttle Throttle) (int64, error) {
	giveUp := time.After(maxAttemptWait)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		if span, err := s.beginAttempt(ctx, subject, throttle); !errors.Is(err, errUndecided) {
			return span, err
		}
		select {
		case <-time.After(pause):
		case <-giveUp:
			return 0, ErrThrottled
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}

func (s *Store) beginAttempt(ctx context.Context, subject string, throttle Throttle) (int64, error) {
	var t tally
	now := s.clock().UnixMicro()
	err := s.write(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&t, `INSERT INTO attempts (subject, failures, undecided, expires_at) VALUES (?, 0, 1, ?) ON CONFLICT (subject) DO UPDATE SET
			failures = CASE WHEN attempts.expires_at > ? THEN attempts.failures ELSE 0 END,
			undecided = CASE WHEN attempts.expires_at > ? THEN attempts.undecided + 1 ELSE 1 END,
			expires_at = CASE WHEN attempts.expires_at > ? AND attempts.failures + attempts.undecided > 0 THEN attempts.expires_at ELSE excluded.expires_at END
			RETURNING failures, undecided, expires_at`, subject, now+throttle.Span.Microseconds(), now, now, now)
		switch {
		case err != nil:
			return err
		case t.Failures >= throttle.Failures:
			return ErrThrottled
		case t.Failures+t.Undecided > throttle.Failures:
			return errUndecided
		}
		return nil
	})
	return t.ExpiresAt, err
}
