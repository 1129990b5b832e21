package runner

import (
	"cmp"
	"context"
	"fmt"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/snapshot"
)

// Turn is a job's time with its account. Nothing in it may be kept, or changed but through Do.
type Turn struct {
	// Account includes the effects of the commands before this one in the batch.
	Account *account.Account
	Now     domain.Moment

	ctx      context.Context
	owner    *resident
	actor    domain.Actor
	tip      history.Tip
	records  []eventlog.Record
	size     int
	recalled map[string]*history.Envelope
	appended map[string]*history.Envelope
	// facts are what the batch's events are filed under, beside their idempotency keys.
	facts snapshot.Revisions
	// issued remembers what the history has said of keys that are not live.
	issued map[domain.KeyID]bool
	// failure is a look at the history that failed, and so fails the whole batch.
	failure error
	// doneAlready means that a command found nothing to change.
	doneAlready bool
}

// Try returns the error that a command would give, and changes nothing.
func (t *Turn) Try(command account.Command) error {
	_, err := account.Decide(t.Account, command, t.Now)
	return err
}

// Do decides a command, and adds its events to the batch and to the account.
func (t *Turn) Do(command account.Command) error {
	_, err := t.do(history.Idempotency{}, command)
	return err
}

// Note is Do for a command that no caller waits to hear of. If it has nothing to do, it costs the batch
// nothing, where Do would have the log's leader confirmed.
func (t *Turn) Note(command account.Command) error {
	defer func(was bool) { t.doneAlready = was }(t.doneAlready)
	return t.Do(command)
}

// Size returns the bytes of the batch's events so far, by [eventlog.Size].
func (t *Turn) Size() int { return t.size }

// Once is Do for a command that may be a repeat. It returns the command's first event, which is nil if there was
// nothing to do, and files it under the idempotency key, if there is one. If that key is in the job's Recall and was
// used before, it returns that event instead, or [domain.ErrIdempotencyReused] if the input differs.
func (t *Turn) Once(once history.Idempotency, command account.Command) (event domain.Event, repeat bool, err error) {
	switch earlier, found := t.filed(once.Key); {
	case !found:
		event, err = t.do(once, command)
		return event, false, err
	case earlier.Idempotency.Input != once.Input:
		return nil, true, domain.ErrIdempotencyReused
	default:
		return earlier.Data, true, nil
	}
}

func (t *Turn) do(once history.Idempotency, command account.Command) (domain.Event, error) {
	events, err := account.Decide(t.Account, command, t.Now)
	if err != nil || len(events) == 0 {
		t.doneAlready = t.doneAlready || err == nil
		return nil, err
	}
	if usage, ok := events[0].(*account.UsageRecorded); ok && !t.HasIssued(usage.KeyID) {
		return nil, cmp.Or[error](t.failure, domain.ErrKeyNotFound)
	}
	revision, before := t.tip.Length, len(t.records)
	if t.records, err = t.tip.Encode(t.records, t.owner.stream, history.Cause{At: t.Now, Actor: t.actor, Idempotency: once}, events); err != nil {
		return nil, err
	}
	t.size += eventlog.Size(t.records[before:])
	for i, event := range events {
		evolve(t.Account, event.(account.Event), t.Now, func(key string) {
			if t.facts == nil {
				t.facts = snapshot.Revisions{}
			}
			t.facts[key] = revision + int64(i)
		})
	}
	if once.Key != "" {
		if t.appended == nil {
			t.appended = map[string]*history.Envelope{}
		}
		t.appended[once.Key] = &history.Envelope{Revision: revision, Idempotency: once, Data: events[0]}
	}
	return events[0], nil
}

// Filed returns the event that was filed under a key in the job's Recall, whatever its input, or nil.
// It is for a job that builds on an earlier command, where [Turn.Once] is for one that repeats it.
func (t *Turn) Filed(key string) domain.Event {
	if filed, found := t.filed(key); found {
		return filed.Data
	}
	return nil
}

func (t *Turn) filed(key string) (envelope *history.Envelope, found bool) {
	if envelope, found = t.appended[key]; !found {
		envelope, found = t.recalled[key]
	}
	return envelope, found
}

// DataKey returns the key that seals the account's text. It returns a refusal for an account that
// does not exist or has been erased.
func (t *Turn) DataKey() (*seal.DataKey, error) {
	switch {
	case !t.Account.Opened():
		return nil, domain.ErrAccountNotFound
	case t.Account.Status == account.Erased:
		return nil, domain.ErrAccountErased
	}
	key, err := t.owner.runner.Vault.DataKey(t.ctx, t.Account.ID)
	if err == nil && key == nil {
		err = fmt.Errorf("the data key of %s is missing from the log", t.Account.ID)
	}
	return key, err
}

// Open unseals some of the account's text. An erased account's reads as empty.
func (t *Turn) Open(sealed domain.Sealed) (string, error) {
	if sealed == "" || t.Account.Status == account.Erased {
		return "", nil
	}
	key, err := t.DataKey()
	if err != nil {
		return "", err
	}
	return key.Open(sealed)
}
