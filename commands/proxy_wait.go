package commands

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// lookAgainEvery is how soon the first in line learns of money that came free on another node, or by a payment.
const lookAgainEvery = 200 * time.Millisecond

// Admit fits a call to the money, and holds the most that it can then cost. While other calls hold the money it
// waits, but no longer than patience. Calls under one limit are admitted in the order in which they came. A refusal
// is an [*account.Refusal], which is inside an [*account.Shortfall] if it is for money.
func (p *Proxy) Admit(ctx context.Context, call NewCall, patience time.Duration) (*OpenCall, error) {
	quoted := call.quoted()
	open, err := p.admit(ctx, call.Caller, quoted, p.waiting.ahead(call.Caller, nil))
	cause := crowdedBy(err)
	if cause == nil || patience == 0 {
		return open, err
	}
	if call.BeforeWaiting != nil {
		if err := call.BeforeWaiting(); err != nil {
			return nil, err
		}
	}
	me := p.waiting.join(call.Caller, cause)
	defer p.waiting.leave(me)
	giveUp := time.After(patience)
	for {
		var lookAgain <-chan time.Time
		if p.waiting.ahead(call.Caller, me) == nil {
			if open, err = p.admit(ctx, call.Caller, quoted, nil); crowdedBy(err) == nil {
				return open, err
			}
			p.waiting.restate(me, crowdedBy(err))
			lookAgain = time.After(lookAgainEvery)
		}
		select {
		case <-me.wake:
		case <-lookAgain:
		case <-giveUp:
			return nil, err
		case <-p.waiting.closed:
			return nil, err
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// StopWaiting refuses the calls that are waiting for money, and those that would.
func (p *Proxy) StopWaiting() { p.waiting.closing.Do(func() { close(p.waiting.closed) }) }

// Waiting returns the number of calls that are waiting for money.
func (p *Proxy) Waiting() (calls int) {
	p.waiting.mu.RLock()
	defer p.waiting.mu.RUnlock()
	for _, waiters := range p.waiting.byAccount {
		calls += len(waiters)
	}
	return calls
}

// crowdedBy returns the limit that a refused call can wait under, or nil.
func crowdedBy(err error) *account.Refusal {
	if short, ok := errors.AsType[*account.Shortfall](err); ok && short.Crowded {
		return short.Refusal
	}
	return nil
}

// waitingRoom has a node's calls that wait for money, oldest first. [NewCall.BeforeWaiting] bounds it.
type waitingRoom struct {
	mu        sync.RWMutex
	byAccount map[domain.AccountID][]*waiter

	closed  chan struct{}
	closing sync.Once
}

type waiter struct {
	Caller
	// cause says whether it waits under its key's limit or under its account's.
	cause *account.Refusal
	wake  chan struct{}
}

func newWaitingRoom() *waitingRoom {
	return &waitingRoom{byAccount: map[domain.AccountID][]*waiter{}, closed: make(chan struct{})}
}

// ahead returns the cause of a call that waits before me under one of the caller's limits, or nil. me is nil for a
// call that has not joined.
func (r *waitingRoom) ahead(caller Caller, me *waiter) *account.Refusal {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, w := range r.byAccount[caller.Account] {
		if w == me {
			break
		} else if w.cause.LimitedBy == account.ByAccount || w.KeyID == caller.KeyID {
			return w.cause
		}
	}
	return nil
}

func (r *waitingRoom) join(caller Caller, cause *account.Refusal) *waiter {
	r.mu.Lock()
	defer r.mu.Unlock()
	w := &waiter{caller, cause, make(chan struct{}, 1)}
	r.byAccount[caller.Account] = append(r.byAccount[caller.Account], w)
	return w
}

// restate notes what a call now waits for. If that is less than before, others may no longer be behind it.
func (r *waitingRoom) restate(w *waiter, cause *account.Refusal) {
	r.mu.Lock()
	changed := w.cause.LimitedBy != cause.LimitedBy
	w.cause = cause
	r.mu.Unlock()
	if changed {
		r.wakeFirst(w.Account)
	}
}

func (r *waitingRoom) leave(me *waiter) {
	r.mu.Lock()
	r.byAccount[me.Account] = slices.DeleteFunc(r.byAccount[me.Account], func(w *waiter) bool { return w == me })
	if len(r.byAccount[me.Account]) == 0 {
		delete(r.byAccount, me.Account)
	}
	r.mu.Unlock()
	r.wakeFirst(me.Account)
}

// wakeFirst wakes each of an account's calls that has none ahead of it.
func (r *waitingRoom) wakeFirst(id domain.AccountID) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	seen := map[domain.KeyID]bool{}
	for _, w := range r.byAccount[id] {
		if !seen[w.KeyID] {
			select {
			case w.wake <- struct{}{}:
			default:
			}
		}
		if seen[w.KeyID] = true; w.cause.LimitedBy == account.ByAccount {
			return
		}
	}
}
