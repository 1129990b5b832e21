package runner

import (
	"keyledger/internal/store/history"
)

// dueInBatch bounds what one append does of an account's backlog, and so keeps it well inside the size of one.
const dueInBatch = 500

// doDue does what has fallen due, before any job is decided. It reports false if more is left for another batch.
func (t *Turn) doDue() (done bool, err error) {
	all := t.Account.Due()
	if len(all) == 0 {
		return true, nil
	}
	due := all[:min(len(all), dueInBatch)]
	keys := make([]string, len(due))
	for i := range due {
		keys[i] = history.UsageScope + due[i].UsageID
	}
	recorded, err := t.owner.recall(t.ctx, keys)
	if err != nil {
		return false, err
	}
	t.actor = system
	for i := range due {
		if recorded[keys[i]] != nil {
			err = t.Do(due[i].Otherwise)
		} else {
			_, err = t.do(history.Idempotency{Key: keys[i]}, due[i].Command)
		}
		if err != nil || t.size > batchBytes {
			return false, err
		}
	}
	return len(due) == len(all), nil
}
