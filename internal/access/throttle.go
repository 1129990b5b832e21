package access

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/internal/sqldb"
)

// ErrThrottled means that there have been too many wrong passwords.
var ErrThrottled = &domain.Error{Kind: domain.Throttled, Code: "THROTTLED", Problem: "too many failed attempts; try again later"}

// Throttle allows so many failures in the span that the first of them begins.
type Throttle struct {
	Failures int64
	Span     time.Duration
}

// Attempt calls try, unless the subject has used its failures up. The attempt is counted first and
// forgiven if it is right, so that guesses made in parallel cannot outrun the count. The subject is
// stored, and so must not be a person's name.
func (s *Store) Attempt(ctx context.Context, subject string, throttle Throttle, try func() (right bool, err error)) (bool, error) {
	now := s.clock()
	err := s.write(ctx, func(tx *sqldb.Tx) error {
		var failures int64
		_, err := tx.Get(&failures, `INSERT INTO attempts VALUES (?, 1, ?) ON CONFLICT (subject) DO UPDATE SET
			failures = CASE WHEN attempts.expires_at > ? THEN attempts.failures + 1 ELSE 1 END,
			expires_at = CASE WHEN attempts.expires_at > ? AND attempts.failures > 0 THEN attempts.expires_at ELSE excluded.expires_at END
			RETURNING failures`, subject, now.Add(throttle.Span).UnixMicro(), now.UnixMicro(), now.UnixMicro())
		if err == nil && failures > throttle.Failures {
			return ErrThrottled
		}
		return err
	})
	if err != nil {
		return false, err
	}
	right, err := try()
	if right || err != nil {
		// If this fails, the attempt stays counted, which errs towards refusing.
		_ = s.write(ctx, func(tx *sqldb.Tx) error {
			return tx.Exec(`UPDATE attempts SET failures = failures - 1 WHERE subject = ? AND failures > 0`, subject)
		})
	}
	return right, err
}
