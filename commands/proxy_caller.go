package commands

import (
	"context"
	"errors"
	"slices"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/memo"
)

// provenFor is how long a key that was in good standing has its bodies read before it is asked about again.
const provenFor = time.Minute

// Proxy has the use cases of the metering proxy.
type Proxy struct {
	ledger *Ledger
	// proven has the digests of keys that were in good standing lately. It admits nobody: the account does.
	proven   memo.Cache[string, struct{}]
	waiting  *waitingRoom
	unbooked unbookedCalls
	// unsent are calls that were refused although their holds may have been placed.
	unsent chan *OpenCall
}

// NewProxy returns the proxy's use cases.
func NewProxy(ledger *Ledger) *Proxy {
	return &Proxy{
		ledger: ledger, proven: memo.New[string, struct{}](maxKnownKeys, provenFor),
		unsent:  make(chan *OpenCall, maxUnsent),
		waiting: newWaitingRoom(), unbooked: unbookedCalls{byAccount: map[domain.AccountID]int{}},
	}
}

// Caller is the holder of a key that may use the proxy, or could a moment ago.
type Caller struct {
	KeyID      domain.KeyID
	Account    domain.AccountID
	credential name
}

// Identify returns the caller who sent these credentials, of which just one must be a key of this ledger.
// If there is none, or it is not in good standing, the error is a [*account.Refusal].
func (p *Proxy) Identify(ctx context.Context, sent []string) (caller Caller, err error) {
	// A tool may send a provider's key too, and looking that up would read the log on every call.
	if len(sent) > 1 && slices.ContainsFunc(sent, account.LooksIssued) {
		sent = slices.DeleteFunc(slices.Clone(sent), func(key string) bool { return !account.LooksIssued(key) })
	}
	for _, key := range sent {
		credential, id, err := p.ledger.findBearer(ctx, key)
		switch {
		case errors.Is(err, domain.ErrKeyNotFound):
		case err != nil:
			return Caller{}, err
		case caller.KeyID != "" && caller.KeyID != id:
			return Caller{}, &account.Refusal{Code: account.CodeNotFound}
		default:
			caller = Caller{id, id.Account(), credential}
		}
	}
	if caller.KeyID == "" {
		return caller, &account.Refusal{Code: account.CodeNotFound}
	}
	if _, proven := p.proven.Get(caller.credential.digest); !proven {
		_, err = p.Allowance(ctx, caller)
	}
	return caller, err
}

// Allowance returns what a caller may use and spend now, or a [*account.Refusal]. It counts no request.
func (p *Proxy) Allowance(ctx context.Context, caller Caller) (allowance account.KeyAllowance, err error) {
	err = p.asCaller(ctx, caller, func(t *runner.Turn) error {
		allowance = t.Account.Allowance(caller.KeyID, t.Now.Day)
		return nil
	})
	if err == nil {
		p.proven.Set(caller.credential.digest, struct{}{})
	}
	return allowance, err
}

// asCaller runs a job in the caller's lane, if its key is still in good standing.
func (p *Proxy) asCaller(ctx context.Context, caller Caller, decide func(*runner.Turn) error) error {
	proofs := p.ledger.proofs
	return p.ledger.runner.Do(ctx, runner.Job{Account: caller.Account, Actor: account.ByProxy, Lane: proofs.bearerLane(caller.credential), Decide: func(t *runner.Turn) error {
		refusal := t.Account.ProxyStanding(caller.KeyID, t.Now.Time)
		if !t.Account.Opened() || !proofs.works(t, caller.credential) {
			refusal = &account.Refusal{Code: account.CodeNotFound}
		}
		if refusal != nil {
			p.proven.Forget(caller.credential.digest)
			return refusal
		}
		return decide(t)
	}})
}
