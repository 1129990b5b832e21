package commands

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// lateSuffix ends the id of a call's record if the call had been booked as lost. That record is voided, and a
// voided id stays used.
const lateSuffix = "-r2"

// maxUnsent bounds the calls that wait for [Proxy.ReleaseUnsent]. The hold of any other expires.
const maxUnsent = 4096

var (
	errHoldEnded = errors.New("the call's hold has ended")
	errUnbooked  = fmt.Errorf("%w: earlier calls of the account are not in the books yet", ErrBusy)
)

// Settle books a call and ends its hold, and returns the cost, which is nil if the model has no price. With no
// outcome it only releases the hold. If the store fails, it must be called again until it succeeds, since this node
// admits no more of the account's calls meanwhile. It never books twice.
func (p *Proxy) Settle(ctx context.Context, call *OpenCall, outcome *account.Outcome) (cost *domain.Money, err error) {
	cost, err = p.settle(ctx, call, outcome, call.doubtful)
	if errors.Is(err, errHoldEnded) {
		cost, err = p.settle(ctx, call, outcome, true)
	}
	failed := err != nil && domain.KindOf(err) == domain.Failed
	if outcome != nil && failed != call.doubtful {
		p.unbooked.note(call.Caller.Account, failed)
	}
	call.doubtful = failed
	p.waiting.wakeFirst(call.Caller.Account)
	return cost, err
}

// settle looks for earlier records of the call only if told to. Its id is new, so there is seldom any.
func (p *Proxy) settle(ctx context.Context, call *OpenCall, outcome *account.Outcome, recall bool) (cost *domain.Money, err error) {
	job := runner.Job{Account: call.Caller.Account, Actor: account.ByProxy, Lane: string(call.KeyID)}
	if recall {
		job.Recall = []string{history.UsageScope + call.ID, voidedScope + call.ID, history.UsageScope + call.ID + lateSuffix}
	}
	job.Decide = func(t *runner.Turn) error {
		if _, open := t.Account.Holds.Get(call.HoldID); !open && !recall {
			return errHoldEnded
		}
		once := history.Idempotency{Key: history.UsageScope + call.ID}
		if earlier, ok := t.Filed(once.Key).(*account.UsageRecorded); ok && earlier.Unserved == account.Lost {
			once.Key += lateSuffix
			if _, err := voidRecord(t, call.ID, pastUsage{recorded: earlier}, ""); err != nil {
				return err
			}
		}
		if outcome == nil {
			return t.Do(account.ReleaseHold{ID: call.HoldID})
		}
		event, _, err := t.Once(once, account.EndCall{Call: call.FittedCall, Outcome: outcome})
		if err == nil {
			cost = event.(*account.UsageRecorded).Charged()
		}
		return err
	}
	if err := p.ledger.runner.Do(ctx, job); err != nil {
		return nil, err
	}
	return cost, nil
}

// ReleaseUnsent frees the holds of calls that were refused because the store failed, in case they were placed all
// the same. They would otherwise keep their money until they expired, and then be booked as lost.
func (p *Proxy) ReleaseUnsent(ctx context.Context) error {
	for {
		select {
		case call := <-p.unsent:
			if _, err := p.Settle(ctx, call, nil); err != nil {
				p.noteUnsent(call)
				return err
			}
		default:
			return nil
		}
	}
}

func (p *Proxy) noteUnsent(call *OpenCall) {
	select {
	case p.unsent <- call:
	default:
	}
}

// unbookedCalls counts each account's calls that have ended and are waiting for the store. Their holds may expire
// meanwhile, and then only this node knows that the money is spent.
type unbookedCalls struct {
	mu        sync.RWMutex
	byAccount map[domain.AccountID]int
}

func (u *unbookedCalls) note(id domain.AccountID, waiting bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if waiting {
		u.byAccount[id]++
	} else if u.byAccount[id]--; u.byAccount[id] == 0 {
		delete(u.byAccount, id)
	}
}

func (u *unbookedCalls) has(id domain.AccountID) bool {
	u.mu.RLock()
	defer u.mu.RUnlock()
	return u.byAccount[id] > 0
}
