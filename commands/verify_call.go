package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/internal/web/forwarded"
)

// VerifyCall is [Ledger.Verify] for a customer's call to the protected API, which asks for what its
// endpoint says.
func (l *Ledger) VerifyCall(ctx context.Context, by domain.Actor, call forwarded.Call) (domain.Verdict, error) {
	if call.Unproven != "" {
		return domain.Verdict{Refusal: domain.Refusal{Code: call.Unproven}}, nil
	}
	endpoints, err := l.catalog.Endpoints.Current(ctx)
	if err != nil {
		return domain.Verdict{}, err
	}
	endpoint, matched := endpoints.Match(call.Path)
	request := Request{Proof: call.Proof, Bearer: call.Bearer, Ask: endpoint.Ask()}
	if !matched || call.Ambiguous {
		return l.refuseUnmatched(ctx, by, request)
	}
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return domain.Verdict{}, err
	}
	request.TimeRange = call.TimeRange(endpoint, now.Time)
	return l.Verify(ctx, by, request)
}

// refuseUnmatched still checks the credential, so that a stranger cannot tell which paths are endpoints.
func (l *Ledger) refuseUnmatched(ctx context.Context, by domain.Actor, request Request) (verdict domain.Verdict, err error) {
	v := &verification{Request: request}
	id, err := l.identify(ctx, v)
	if err != nil {
		return unidentified(err)
	}
	v.command.KeyID = id
	err = l.runner.Do(ctx, runner.Job{Account: id.Account(), Actor: by, Lane: v.lane, Decide: func(t *runner.Turn) error {
		err := v.authenticate(t)
		if refusal, refused := errors.AsType[*domain.Refusal](err); refused {
			verdict = domain.Verdict{Refusal: *refusal}
			return nil
		} else if err != nil {
			return err
		}
		verdict = domain.Verdict{Refusal: *t.Account.RefuseUnmatched(v.command, t.Now.Time), KeyID: id}
		return nil
	}})
	return verdict, err
}
