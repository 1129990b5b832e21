package commands

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
)

// TopUp is credit for the merchant with a bearer key that the operator has chosen.
type TopUp struct {
	Key string
	// Name is left as it is if empty.
	Name           string
	Amount         int64
	IdempotencyKey string
}

// TopUpMerchant grants a merchant credit and enables it. If no one has the key, it opens a merchant first.
func (l *Ledger) TopUpMerchant(ctx context.Context, by domain.Actor, topUp TopUp) (view account.View, err error) {
	credential := l.nameOf(account.BearerKeyName, topUp.Key)
	command := account.TopUpMerchant{Lookup: credential.lookup, Amount: topUp.Amount}
	once, recall, err := idempotency("top-up", topUp.IdempotencyKey)
	if err := cmp.Or(domain.CheckName("key", topUp.Key), command.Check(), domain.CheckLabel("name", topUp.Name), err); err != nil {
		return view, err
	}
	id, err := l.findKey(ctx, credential)
	if errors.Is(err, domain.ErrKeyNotFound) {
		id, err = l.openMerchant(ctx, by, topUp, credential)
	}
	if err != nil {
		return view, err
	}
	err = l.onAccount(ctx, by, id.Account(), func(t *runner.Turn) error {
		if err := t.Account.CheckTopUp(credential.lookup); err != nil {
			return err
		}
		dataKey, err := t.DataKey()
		if err != nil {
			return err
		}
		if once.Key != "" {
			once.Input = dataKey.Digest("top-up", strconv.FormatInt(topUp.Amount, 10), topUp.Name)
		}
		if command.Name, err = reseal(t, domain.Change[string]{Set: topUp.Name != "", Value: topUp.Name}, t.Account.Person.Name); err != nil {
			return err
		}
		if _, _, err = t.Once(once, command); err != nil {
			return err
		}
		view, err = viewAccount(t)
		return err
	}, recall...)
	return view, err
}

// openMerchant opens a merchant with no credit, so that a first top-up is granted, and repeated, like any other.
func (l *Ledger) openMerchant(ctx context.Context, by domain.Actor, topUp TopUp, credential name) (domain.KeyID, error) {
	// An access key travels in the clear, and so must never become a bearer key.
	if _, err := l.findKey(ctx, l.nameOf(account.AccessKeyName, topUp.Key)); err == nil {
		return "", account.ErrKeyUnusable
	} else if !errors.Is(err, domain.ErrKeyNotFound) {
		return "", err
	}
	opened, err := l.open(ctx, by, opening{kind: account.Merchant, name: topUp.Name, secret: Secret{Bearer: topUp.Key}})
	if errors.Is(err, domain.ErrNameTaken) {
		return l.findKey(ctx, credential)
	}
	return opened.KeyID, err
}
