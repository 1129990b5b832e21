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

// Invoker is a user who may call endpoints.
type Invoker struct {
	key domain.KeyID
	// proof is nil for a user who is signed in.
	proof *signature.Proof
}

// Invocation is a user's call to an endpoint.
type Invocation struct {
	By       Invoker
	Endpoint string
	// Params is JSON, or empty.
	Params string
}

// Invoker checks who is calling: the signer of a proof or, without one, a signed-in user. It comes before the call
// is read, so that a stranger learns nothing of the endpoints.
func (l *Ledger) Invoker(ctx context.Context, proof *signature.Proof, user domain.AccountID) (Invoker, error) {
	key, err := l.invokerKey(ctx, proof, user)
	return Invoker{key, proof}, err
}

// Invoke admits a call like any other request, then sends it to the endpoint's upstream. If that does
// not serve it, the credits are refunded; the request still counts.
func (l *Ledger) Invoke(ctx context.Context, upstreams Upstreams, invocation Invocation) (reply outcall.Reply, err error) {
	key := invocation.By.key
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
	verdict, err := l.Verify(ctx, byUser, Request{Proof: invocation.By.proof, KeyID: key, Ask: ask})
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

func (l *Ledger) invokerKey(ctx context.Context, proof *signature.Proof, user domain.AccountID) (key domain.KeyID, err error) {
	if proof == nil {
		err = l.asUser(ctx, user, func(t *runner.Turn) error {
			key = t.Account.OwnKey
			if _, live := t.Account.LiveKey(key); !live {
				return errNoPair
			}
			return nil
		})
		return key, err
	}
	signer, err := l.Signer(ctx, proof.AccessKey)
	if err != nil && !errors.Is(err, domain.ErrKeyNotFound) {
		return "", err
	}
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return "", err
	}
	if _, refusal := proof.Check(signer.Secrets, now.Time); refusal != nil {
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
			_, _, err := t.Once(once, refund)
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
