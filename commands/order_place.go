package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// ErrKeyUnchecked marks a store's failure while a merchant's key was being looked up. Nothing was written.
var ErrKeyUnchecked = errors.New("look up the key")

// NewOrder is an order as a merchant asks for it.
type NewOrder struct {
	// Key is the merchant's bearer key.
	Key string
	account.OrderInput
	IdempotencyKey string
}

// PlaceOrder opens an order and deducts its quantity from the merchant's credit, in one append. A repeat
// returns the first order's number. The key is checked first, then the input, then the credit.
func (d *OrderDesk) PlaceOrder(ctx context.Context, by domain.Actor, order NewOrder) (account.OrderNumber, error) {
	l := d.ledger
	credential := l.nameOf(account.BearerKeyName, order.Key)
	id, err := l.findKey(ctx, credential)
	if errors.Is(err, domain.ErrKeyNotFound) {
		return 0, err
	} else if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrKeyUnchecked, err)
	}
	p := &placing{NewOrder: order, key: id, lookup: credential.lookup}
	job := runner.Job{Account: id.Account(), Actor: by, Lane: l.proofs.bearerLane(credential), Decide: p.decide}
	p.once, job.Recall, p.badOnce = idempotency("order", order.IdempotencyKey)
	// The first turn only tries the order, so that a refusal or a repeat takes no number and leaves no claim.
	if err := l.runner.Do(ctx, job); err != nil || p.placed != 0 {
		return p.placed, err
	}
	if p.number, err = d.claimNumber(ctx, by, job.Account, p.triedAt); err != nil {
		return 0, err
	}
	err = l.runner.Do(ctx, job)
	return p.placed, err
}

// placing is one order on its way through its account's queue.
type placing struct {
	NewOrder
	key     domain.KeyID
	lookup  string
	once    history.Idempotency
	badOnce error

	triedAt time.Time
	// number is zero while the order is only being tried. placed differs from it after a repeat.
	number, placed account.OrderNumber
}

func (p *placing) decide(t *runner.Turn) error {
	p.placed, p.triedAt = 0, t.Now.Time
	itemID, badInput := p.ItemID()
	if err := cmp.Or(t.Account.CheckMerchant(p.lookup, t.Now.Time), badInput, p.badOnce); err != nil {
		return err
	}
	dataKey, err := t.DataKey()
	if err != nil {
		return err
	}
	if p.once.Key != "" {
		p.once.Input = dataKey.Digest("order", strconv.FormatInt(p.Quantity, 10), p.Link)
	}
	command := account.PlaceOrder{Number: p.number, KeyID: p.key, Link: dataKey.Seal(p.Link), ItemID: dataKey.Seal(itemID), Quantity: p.Quantity}
	if p.number == 0 && t.Filed(p.once.Key) == nil {
		return t.Try(command)
	}
	event, _, err := t.Once(p.once, command)
	if placed, ok := event.(*account.OrderPlaced); ok {
		p.placed = placed.Number
	}
	return err
}
