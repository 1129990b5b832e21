package commands

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/history"
	"keyledger/internal/web/forwarded"
	"keyledger/internal/web/outcall"
)

const (
	refundTries = 3
	refundPause = 200 * time.Millisecond
)

var (
	errNothingToInvoke = &domain.Error{Kind: domain.NotFound, Code: domain.ErrEndpointNotFound.Code, Problem: "no endpoint with an upstream has this id"}
	errNoPair          = &domain.Error{Kind: domain.Forbidden, Code: "NO_KEY", Problem: "the account has no key; generate one"}
	errNotUser         = &domain.Error{Kind: domain.Forbidden, Code: "NOT_A_USER", Problem: "only a user's key can invoke an endpoint"}
	errNotServed       = &domain.Error{Kind: domain.Failed, Code: "UPSTREAM_FAILED", Problem: "the endpoint's upstream failed; no credit was spent"}
)

// Upstreams sends calls to endpoints' upstreams. An error means that the call was not served.
type Upstreams interface {
	Send(ctx context.Context, call outcall.Call) (outcall.Reply, error)
}

// Invocation is a user's call to an endpoint. Its caller is known by Proof or, without one, is the signed-in User.
type Invocation struct {
	Proof    *signature.Proof
	User     domain.AccountID
	Endpoint string
	// Params is JSON, or empty.
	Params string
}

// Invoke admits a call like any other request, then sends it to the endpoint's upstream. If that does
// not serve it, the credits are refunded; the request still counts.
func (l *Ledger) Invoke(ctx context.Context, upstreams Upstreams, invocation Invocation) (reply outcall.Reply, err error) {
	send, err := l.Invoker(ctx, invocation.Proof, invocation.User)
	if err != nil {
		return reply, err
	}
	return send(ctx, upstreams, invocation.Endpoint, invocation.Params)
}

// Invoker is the rest of [Ledger.Invoke], for a caller who is known.
type Invoker func(ctx context.Context, upstreams Upstreams, endpoint, params string) (outcall.Reply, error)

// Invoker checks who is calling, which can be done before the call is read.
func (l *Ledger) Invoker(ctx context.Context, proof *signature.Proof, user domain.AccountID) (Invoker, error) {
	key, err := l.invoker(ctx, Invocation{Proof: proof, User: user})
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, upstreams Upstreams, endpoint, params string) (outcall.Reply, error) {
		return l.invokeWith(ctx, upstreams, key, Invocation{proof, user, endpoint, params})
	}, nil
}

func (l *Ledger) invokeWith(ctx context.Context, upstreams Upstreams, key domain.KeyID, invocation Invocation) (reply outcall.Reply, err error) {
	endpoints, err := l.catalog.Endpoints.Current(ctx)
	if err != nil {
		return reply, err
	}
	endpoint, _ := endpoints.Get(invocation.Endpoint)
	if endpoint.Upstream == nil {
		return reply, errNothingToInvoke
	}
	call, err := outcall.Prepare(*endpoint.Upstream, invocation.Params)
	if err != nil {
		return reply, err
	}
	ask := endpoint.Ask()
	if endpoint.StartParam != "" {
		now, err := l.catalog.Now(ctx)
		if err != nil {
			return reply, err
		}
		ask.TimeRange = forwarded.WithParams(invocation.Params).TimeRange(endpoint, now.Time)
	}
	// From here on a caller who hangs up changes nothing: it neither loses a refund nor earns one.
	ctx = context.WithoutCancel(ctx)
	verdict, err := l.Verify(ctx, byUser, Request{Proof: invocation.Proof, KeyID: key, Ask: ask})
	if err != nil {
		return reply, err
	} else if verdict.Code != account.CodeValid {
		return reply, notInvoked(&verdict.Refusal)
	}
	reply, failure := upstreams.Send(ctx, call)
	if failure == nil {
		return reply, nil
	}
	if err := l.refundCall(ctx, account.RefundCall{KeyID: key, Credits: endpoint.Credits}); err != nil {
		// It is not wrapped, so that it is logged as a failure even if it was a refusal.
		return reply, fmt.Errorf("refund %d credits to %s for a failed call to the endpoint %q: %s", endpoint.Credits, key.Account(), endpoint.ID, err.Error())
	}
	return reply, fmt.Errorf("%w: endpoint %q: %w", errNotServed, endpoint.ID, failure)
}

// invoker returns the caller's key. It comes before all else, so that a stranger learns nothing of the endpoints.
func (l *Ledger) invoker(ctx context.Context, invocation Invocation) (key domain.KeyID, err error) {
	if invocation.Proof == nil {
		err = l.asUser(ctx, invocation.User, func(t *runner.Turn) error {
			key = t.Account.OwnKey
			if _, live := t.Account.LiveKey(key); !live {
				return errNoPair
			}
			return nil
		})
		return key, err
	}
	signer, err := l.Signer(ctx, invocation.Proof.AccessKey)
	if err != nil && !errors.Is(err, domain.ErrKeyNotFound) {
		return "", err
	}
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return "", err
	}
	if _, refusal := invocation.Proof.Check(signer.Secrets, now.Time); refusal != nil {
		return "", notInvoked(refusal)
	}
	if signer.AccountKind != account.User {
		return "", errNotUser
	}
	return signer.KeyID, nil
}

// refundCall is filed under a key of its own, so it can be tried again after an unknown outcome.
func (l *Ledger) refundCall(ctx context.Context, refund account.RefundCall) error {
	if refund.Credits == 0 {
		return nil
	}
	once := history.Idempotency{Key: "refund:" + rand.Text()}
	for try := 1; ; try++ {
		err := l.onAccount(ctx, byUser, refund.KeyID.Account(), func(t *runner.Turn) error {
			done, err := t.Earlier(once)
			if err == nil && done == nil {
				_, err = t.DoOnce(once, refund)
			}
			return err
		}, once.Key)
		if err == nil || try == refundTries {
			return err
		}
		time.Sleep(refundPause)
	}
}

// notInvoked turns a refusal of admission into an error.
func notInvoked(refusal *account.Refusal) error {
	kind, problem := domain.Throttled, refusal.Code.Reason()
	switch refusal.Code {
	case account.CodeNotFound, account.CodeBadSignature, account.CodeStaleTimestamp, account.CodeReplayed:
		return access.Unproven(refusal.Code)
	case account.CodeInsufficientCredit, account.CodeInsufficientFunds, account.CodeCostLimitExceeded:
	case account.CodeQuotaExceeded:
		problem = "this month's quota is used up"
	case account.CodeRateLimited:
		problem = fmt.Sprintf("too many requests; try again in %d s", refusal.RetryAfterSeconds())
	case account.CodeDisabled, account.CodePending:
		return domain.ErrDisabled
	case account.CodeExpired, account.CodeTimeRangeExceeded:
		kind = domain.Forbidden
	default:
		kind, problem = domain.Forbidden, account.CodeForbidden.Reason()
	}
	return &domain.Error{Kind: kind, Code: string(refusal.Code), Problem: problem}
}
