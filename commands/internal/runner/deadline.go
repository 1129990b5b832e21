package runner

import (
	"context"
	"time"
)

// deadlineShared is how far apart batches may begin and have one deadline. A timer for each batch is a
// twentieth of the work of a request on a quiet account.
const deadlineShared = 50 * time.Millisecond

type deadline struct {
	ctx context.Context
	// cancel is never needed, since the context soon ends by itself.
	cancel context.CancelFunc
	made   time.Time
}

// patientContext returns a context that ends after patience, or a moment later.
func (r *Runner) patientContext() context.Context {
	d := r.deadline.Load()
	if d == nil || time.Since(d.made) > deadlineShared {
		d = &deadline{made: time.Now()}
		d.ctx, d.cancel = context.WithTimeout(context.Background(), patience+deadlineShared) //nolint:gosec // See cancel.
		r.deadline.Store(d)
	}
	return d.ctx
}
