package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/forwarded"
)

// VerifyCall is [Ledger.Verify] for a customer's call to the protected API, which asks for what its
// endpoint says. The verdict has the key's headroom.
func (l *Ledger) VerifyCall(ctx context.Context, by domain.Actor, call forwarded.Call) (account.Verdict, error) {
	if call.Unproven != "" {
		return account.Verdict{Refusal: account.Refusal{Code: call.Unproven}}, nil
	}
	endpoints, err := l.catalog.Endpoints.Current(ctx)
	if err != nil {
		return account.Verdict{}, err
	}
	endpoint, matched := endpoints.Match(call.Path)
	v := &verification{Request: Request{Proof: call.Proof, Bearer: call.Bearer}, command: account.Admit{Ask: endpoint.Ask()}}
	decide := v.refuseUnmatched
	if matched && !call.Ambiguous {
		now, err := l.catalog.Now(ctx)
		if err != nil {
			return account.Verdict{}, err
		}
		v.command.TimeRange, decide = call.TimeRange(endpoint, now.Time), v.decide
	}
	id, err := l.identify(ctx, v)
	if err != nil {
		return unidentified(err)
	}
	v.command.KeyID = id
	err = l.runner.Do(ctx, runner.Job{Account: id.Account(), Actor: by, Lane: v.lane, Decide: func(t *runner.Turn) error {
		err := decide(t)
		// Whoever repeats a signature may only have overheard it.
		if err == nil && v.verdict.KeyID != "" && v.verdict.Code != account.CodeReplayed {
			v.verdict.Headroom = t.Account.Headroom(id, t.Now)
		}
		return err
	}})
	if err != nil {
		return account.Verdict{}, err
	}
	return v.verdict, nil
}

// refuseUnmatched still checks the credential, so that a stranger cannot tell which paths are endpoints.
func (v *verification) refuseUnmatched(t *runner.Turn) error {
	err := v.authenticate(t)
	if refusal, refused := errors.AsType[*account.Refusal](err); refused {
		v.verdict = account.Verdict{Refusal: *refusal}
		return nil
	} else if err == nil {
		v.verdict = account.Verdict{Refusal: *t.Account.RefuseUnmatched(v.command, t.Now.Time), KeyID: v.command.KeyID}
	}
	return err
}
