package runner

import "keyledger/domain"

// Filed returns the event that was filed under a key in the job's Recall, whatever its input, or nil.
// It is for a job that builds on an earlier command, where [Turn.Earlier] is for one that repeats it.
func (t *Turn) Filed(key string) domain.Event {
	if filed, found := t.appended[key]; found {
		return filed.Data
	}
	if filed, found := t.recalled[key]; found {
		return filed.Data
	}
	return nil
}
