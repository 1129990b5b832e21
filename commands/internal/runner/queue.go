package runner

import (
	"fmt"
	"time"

	"keyledger/domain"
)

func (r *Runner) enqueue(w *waiter) (first bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	queue, serving := r.queues[w.Account]
	kept := 0
	if w.Lane != "" {
		kept = reserved
	}
	if r.waiting >= maxWaitingInAll-kept || len(queue) >= maxWaitingOnAccount-kept || laneFull(queue, w.Lane) {
		return false, ErrBusy
	}
	if serving {
		queue = append(queue, w)
	}
	r.queues[w.Account] = queue
	r.waiting++
	return !serving, nil
}

func laneFull(queue []*waiter, lane string) bool {
	if lane == "" || len(queue) < maxWaitingInLane {
		return false
	}
	count := 0
	for _, w := range queue {
		if w.Lane == lane {
			count++
		}
	}
	return count >= maxWaitingInLane
}

// take returns the account's next batch. If there is none, the account is no longer being served.
func (r *Runner) take(id domain.AccountID, served int) []*waiter {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.waiting -= served
	batch := r.queues[id]
	if r.queues[id] = nil; batch == nil {
		delete(r.queues, id)
	}
	return batch
}

// dropAbandoned answers the jobs whose callers have gone, or have waited too long, and returns the rest.
func dropAbandoned(batch []*waiter) []*waiter {
	kept := batch[:0]
	for _, w := range batch {
		if w.err = w.ctx.Err(); w.err == nil && time.Since(w.queued) > patience {
			w.err = fmt.Errorf("%w: one has waited for %s", ErrBusy, patience)
		}
		if w.err == nil {
			kept = append(kept, w)
		} else {
			w.done.Done()
		}
	}
	return kept
}
