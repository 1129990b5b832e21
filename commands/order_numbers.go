package commands

import (
	"context"
	"errors"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

// numbersPerLease is also the most that a restart skips.
const numbersPerLease = 1000

// OrderDesk places orders, from a block of numbers that it has leased. A node has one, so that its
// numbers rise.
type OrderDesk struct {
	ledger *Ledger
	// block holds the numbers that are left, except while someone is taking one.
	block chan numberBlock
}

type numberBlock struct{ next, end account.OrderNumber }

// NewOrderDesk returns a desk that leases its first numbers when it needs them.
func NewOrderDesk(ledger *Ledger) *OrderDesk {
	d := &OrderDesk{ledger, make(chan numberBlock, 1)}
	d.block <- numberBlock{}
	return d
}

func (l *Ledger) orderName(number account.OrderNumber) name {
	return l.nameOf(account.OrderName, number.String())
}

// claimNumber returns a new order number that leads to the account.
func (d *OrderDesk) claimNumber(ctx context.Context, by domain.Actor, account domain.AccountID, now time.Time) (account.OrderNumber, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for ctx.Err() == nil {
		number, err := d.takeNumber(ctx, by)
		if err != nil {
			return 0, err
		}
		// Restoring an older backup lets a block be leased twice. A number in use is then passed over, and
		// never contested as a name would be, since its account forgets an order that has closed.
		if err := d.ledger.writeClaim(ctx, d.ledger.orderName(number), account, now); !errors.Is(err, eventlog.ErrConflict) {
			return number, err
		}
	}
	return 0, fmt.Errorf("claim an order number: %w", ctx.Err())
}

func (d *OrderDesk) takeNumber(ctx context.Context, by domain.Actor) (account.OrderNumber, error) {
	var block numberBlock
	select {
	case block = <-d.block:
		defer func() { d.block <- block }()
	case <-ctx.Done():
		return 0, fmt.Errorf("wait for an order number: %w", ctx.Err())
	}
	if block.next == block.end {
		var lease account.OrderNumbersLeased
		err := d.ledger.catalog.OrderNumbers.Update(ctx, by, func(last account.OrderNumber, _ time.Time) ([]domain.Event, error) {
			lease = account.OrderNumbersLeased{First: last + 1, Last: last + numbersPerLease}
			return []domain.Event{new(lease)}, nil
		})
		if err != nil {
			return 0, err
		}
		block = numberBlock{lease.First, lease.Last + 1}
	}
	block.next++
	return block.next - 1, nil
}
