package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/history"
)

// Request asks for admission. Its caller is known by the first of Proof, KeyID and Bearer that is set.
type Request struct {
	Proof *signature.Proof
	// KeyID is for a caller who has been authenticated some other way, such as by a session.
	KeyID  domain.KeyID
	Bearer string

	account.Ask
	// Hold needs no ID.
	Hold           *account.HoldRequest
	IdempotencyKey string
}

// Verify checks every rule and, if all pass, durably counts the request. A refusal is a verdict and
// not an error, and changes nothing.
func (l *Ledger) Verify(ctx context.Context, by domain.Actor, request Request) (account.Verdict, error) {
	v := &verification{Request: request, command: account.Admit{Ask: request.Ask, Hold: request.Hold, Repeatable: request.IdempotencyKey != ""}}
	if err := cmp.Or(v.command.Check(), domain.CheckLabel("Idempotency-Key", request.IdempotencyKey)); err != nil {
		return account.Verdict{}, err
	}
	id, err := l.identify(ctx, v)
	if err != nil {
		return unidentified(err)
	}
	job := runner.Job{Account: id.Account(), Actor: by, Lane: v.lane, Decide: v.decide}
	if v.command.KeyID = id; request.Hold != nil {
		v.command.Hold = &account.HoldRequest{ID: job.Account.NewHoldID(entropy()), Amount: request.Hold.Amount, TTLSeconds: request.Hold.TTLSeconds}
	}
	if request.Model != "" {
		prices, err := l.catalog.Prices.Current(ctx)
		if err != nil {
			return account.Verdict{}, err
		}
		v.command.Pricing = prices.Price(request.Model).Pricing()
		if request.Hold == nil && v.command.Pricing == price.Charged {
			v.command.DefaultHold = account.DefaultHoldOn(prices.Quote(request.Model), job.Account.NewHoldID(entropy()))
		}
	}
	if request.IdempotencyKey != "" {
		v.once = history.Idempotency{Key: "verify:" + string(id) + ":" + request.IdempotencyKey, Input: l.vault.Digest("verify", request.content()...)}
		job.Recall = []string{v.once.Key}
	}
	if err := l.runner.Do(ctx, job); err != nil {
		return account.Verdict{}, err
	}
	if v.verdict.Code == account.CodeUnpricedModel {
		l.refused.add(job.Account, RefusedModel{Lack: price.Lack{Model: request.Model}})
	}
	return v.verdict, nil
}

// content is the input that a repeat must match. Its spelling is part of the stored format.
func (r Request) content() []string {
	parts := []string{fmt.Sprint(r.Credits), r.Resource, r.Action, fmt.Sprint(r.TimeRange), r.Model}
	if r.Hold != nil {
		parts = append(parts, r.Hold.Amount.String(), fmt.Sprint(r.Hold.TTLSeconds))
	}
	return parts
}

// verification is one request on its way through its account's queue.
type verification struct {
	Request
	credential name
	lane       string
	proofs     *proofs
	pair       *pair
	command    account.Admit
	once       history.Idempotency
	verdict    account.Verdict
}

// identify finds the caller's key, and the lane that the caller has earned.
func (l *Ledger) identify(ctx context.Context, v *verification) (domain.KeyID, error) {
	switch v.proofs = l.proofs; {
	case v.Proof != nil:
		v.credential = l.nameOf(account.AccessKeyName, v.Proof.AccessKey)
		id, err := l.findKey(ctx, v.credential)
		if err != nil {
			return "", err
		}
		v.lane, v.pair = string(id), l.pairOf(id, v.credential)
		return id, l.prove(ctx, v.pair, v.Proof)
	case v.KeyID.Account().Valid():
		v.lane = string(v.KeyID)
		return v.KeyID, nil
	}
	credential, id, err := l.findBearer(ctx, v.Bearer)
	v.credential, v.lane = credential, l.proofs.bearerLane(credential)
	return id, err
}

// unidentified returns the answer for a caller whom identify has turned away.
func unidentified(err error) (account.Verdict, error) {
	if refusal, refused := errors.AsType[*account.Refusal](err); refused {
		return account.Verdict{Refusal: *refusal}, nil
	} else if errors.Is(err, domain.ErrKeyNotFound) {
		return account.Verdict{Refusal: account.Refusal{Code: account.CodeNotFound}}, nil
	}
	return account.Verdict{}, err
}

func (v *verification) decide(t *runner.Turn) error {
	v.verdict = account.Verdict{}
	var admitted *account.RequestAdmitted
	err := v.authenticate(t)
	if err == nil {
		admitted, err = v.admit(t)
		v.verdict.KeyID, v.verdict.Remaining = v.command.KeyID, t.Account.Remaining(v.command.KeyID, t.Now.Day)
	}
	if refusal, refused := errors.AsType[*account.Refusal](err); refused {
		v.verdict.Refusal = *refusal
		return nil
	} else if err != nil {
		return err
	}
	v.verdict.Code = account.CodeValid
	if admitted.Hold != nil {
		v.verdict.HoldID = admitted.Hold.ID
	}
	if admitted.Remaining != nil {
		v.verdict.Remaining = *admitted.Remaining
	}
	return nil
}

// authenticate checks the credential against the account as it is now.
func (v *verification) authenticate(t *runner.Turn) error {
	if v.Proof == nil {
		if !t.Account.Opened() || (v.credential.lookup != "" && !v.proofs.works(t, v.credential)) {
			return &account.Refusal{Code: account.CodeNotFound}
		}
		return nil
	}
	secrets, err := openSecrets(t, v.credential)
	if err != nil {
		return err
	}
	nonce, refusal := v.Proof.Check(secrets, t.Now.Time)
	if v.command.Nonce = nonce; refusal != nil {
		v.pair.last.Store(nil)
		return refusal
	}
	return nil
}

// admit returns the event that lets the request in: a new one, or the first one if this is a repeat.
func (v *verification) admit(t *runner.Turn) (*account.RequestAdmitted, error) {
	event, repeat, err := t.Once(v.once, &v.command)
	if repeat {
		if refusal := t.Account.Standing(v.command.KeyID, t.Now.Time); refusal != nil {
			return nil, refusal
		}
	}
	admitted, _ := event.(*account.RequestAdmitted)
	return admitted, err
}
